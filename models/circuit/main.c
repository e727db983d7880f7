#include <ramify.h>

extern const ramify_model circuit_model;

int main(int argc, char **argv)
{
    return ramify_main(&circuit_model, argc, argv);
}

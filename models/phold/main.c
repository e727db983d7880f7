#include <ramify.h>

extern const ramify_model phold_model;

int main(int argc, char **argv)
{
    return ramify_main(&phold_model, argc, argv);
}

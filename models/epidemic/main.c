#include <ramify.h>

extern const ramify_model epidemic_model;

int main(int argc, char **argv)
{
    return ramify_main(&epidemic_model, argc, argv);
}

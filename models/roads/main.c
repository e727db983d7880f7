#include <ramify.h>

extern const ramify_model roads_model;

int main(int argc, char **argv)
{
    return ramify_main(&roads_model, argc, argv);
}

#include <ramify.h>

extern const ramify_model highway_model;

int main(int argc, char **argv)
{
    return ramify_main(&highway_model, argc, argv);
}

#include <ramify.h>

extern const ramify_model patrol_model;

int main(int argc, char **argv)
{
    return ramify_main(&patrol_model, argc, argv);
}

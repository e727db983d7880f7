#include <ramify.h>

extern const ramify_model queues_model;

int main(int argc, char **argv)
{
    return ramify_main(&queues_model, argc, argv);
}

#include <ramify.h>

extern const ramify_model overflow_model;

int main(int argc, char **argv)
{
    return ramify_main(&overflow_model, argc, argv);
}

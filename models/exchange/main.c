#include <ramify.h>

extern const ramify_model exchange_model;

int main(int argc, char **argv)
{
    return ramify_main(&exchange_model, argc, argv);
}

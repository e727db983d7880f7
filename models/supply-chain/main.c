#include <ramify.h>

extern const ramify_model supply_chain_model;

int main(int argc, char **argv)
{
    return ramify_main(&supply_chain_model, argc, argv);
}

#include <ramify.h>

extern const ramify_model clinic_model;

int main(int argc, char **argv)
{
    return ramify_main(&clinic_model, argc, argv);
}

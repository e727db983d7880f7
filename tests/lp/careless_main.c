#include <stdlib.h>

#include "careless.h"

/* The first argument is the size of a state. */
int main(int argc, char **argv)
{
    if (argc < 2)
        return 2;
    size_t state_size = strtoul(argv[1], NULL, 10);
    argv[1] = argv[0];
    return ramify_main(careless_model(state_size), argc - 1, argv + 1);
}

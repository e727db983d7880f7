/* The fuzz targets for the two TNTP readers of the roads model. */
#ifndef TESTS_FUZZ_ROADS_H
#define TESTS_FUZZ_ROADS_H

#include "kernel/ramify.h"

void read_tntp_network(ramify_setup *setup, const char *path);
/* The trips are for the model's own city. */
void read_tntp_trips(ramify_setup *setup, const char *path);

#endif

/* Reads .bench files: those of ISCAS and ITC'99, and those that ABC writes. */
#ifndef MODELS_CIRCUIT_BENCH_H
#define MODELS_CIRCUIT_BENCH_H

#include "models/circuit/netlist.h"

/* Fills in a zeroed netlist, or refuses the file. */
void netlist_read(struct netlist *netlist, ramify_setup *setup, const char *path);

#endif

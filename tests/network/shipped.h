/* The models that come with Ramify, for runs on the simulated network. */
#ifndef TESTS_NETWORK_SHIPPED_H
#define TESTS_NETWORK_SHIPPED_H

#include "kernel/ramify.h"

extern const ramify_model circuit_model, clinic_model, epidemic_model, exchange_model,
    highway_model, overflow_model, patrol_model, phold_model, queues_model, roads_model,
    supply_chain_model;

#endif

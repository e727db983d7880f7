/* A model with something of everything that a checkpoint holds: clones, heaps, inline and long
 * payloads, random streams, records, log lines and metrics.
 *
 * The checkpoint in format-1/ was saved from it, so it must never change. */
#ifndef TESTS_CHECKPOINT_WORKSHOP_H
#define TESTS_CHECKPOINT_WORKSHOP_H

#include "kernel/ramify.h"

extern const ramify_model workshop_model;

#endif

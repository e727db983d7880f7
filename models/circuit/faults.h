/* Fault grading: a scenario for each net stuck at 0 and at 1, dropped when an output shows it. */
#ifndef MODELS_CIRCUIT_FAULTS_H
#define MODELS_CIRCUIT_FAULTS_H

#include "models/circuit/circuit.h"

/* Declares the LPs, their types, the decision and the table, and sets the circuit's period. */
void faults_set_up(struct circuit *circuit, ramify_setup *setup);
/* The model's callbacks of these names, while it grades faults. */
int faults_type_of(const struct circuit *circuit, ramify_id id);
void faults_links(ramify_setup *setup, const struct circuit *circuit, ramify_id id);

#endif

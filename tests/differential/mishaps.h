/* The deaths and long stalls of a leg with --survive. */
#ifndef TESTS_DIFFERENTIAL_MISHAPS_H
#define TESTS_DIFFERENTIAL_MISHAPS_H

#include "tests/differential/plan.h"

/* Decides whether the leg has --survive, and with which options. */
void mishaps_draw_options(struct leg *leg, const struct blueprint *blueprint, struct recipe recipe);
/* Places one to three in a leg that has taken so many steps without them. */
void mishaps_place(struct leg *leg, uint64_t steps);

#endif

/* A model that uses every kind of region correctly, except for one access that its options name:
 *
 *   --region NAME   which region; see careless.c
 *   --size N        its size in bytes
 *   --at N          the offset of the access, which may be negative
 *   --bytes N       how many bytes it touches
 *   --read          read them instead of writing them
 *   --in WHEN       init, event (at time 3), finish, or branch (at time 3, after choosing way=1)
 *   --earlier N     sends to make first
 *   --irreversible  makes the LPs irreversible
 *
 * LP 2 makes the access. The model needs only the public header. */
#ifndef TESTS_LP_CARELESS_H
#define TESTS_LP_CARELESS_H

#include <ramify.h>

/* States have `state_size` bytes. Valid until the next call. */
const ramify_model *careless_model(size_t state_size);

#endif

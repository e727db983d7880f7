/* Runs a random model on real ranks. The ranks are copies of this program, whose main() must hand
 * over to launch_play() when its first argument is LAUNCH_FLAG. */
#ifndef TESTS_DIFFERENTIAL_LAUNCH_H
#define TESTS_DIFFERENTIAL_LAUNCH_H

#include "tests/differential/recipe.h"
#include "tests/network/run.h"

#define LAUNCH_FLAG "--play"

/* `launcher` is a command such as "mpirun --oversubscribe". It and `options` are split at spaces.
 */
struct run launch_run(const char *launcher, int ranks, struct recipe recipe, const char *options,
                      const char *folder);
/* The arguments are LAUNCH_FLAG, a seed, a list of features and then the kernel's options. */
int launch_play(int argc, char **argv);

#endif

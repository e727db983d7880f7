/* The simulated network has no ramify_main() to catch signals. */
#ifndef TESTS_NETWORK_CRASHES_H
#define TESTS_NETWORK_CRASHES_H

/* From now on the kernel contains what it can. Any other crash ends the process. */
void crashes_catch(void);

#endif

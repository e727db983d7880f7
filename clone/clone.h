/* Cloning: many scenarios in one run. */
#ifndef CLONE_CLONE_H
#define CLONE_CLONE_H

struct rank;

/* Does nothing if the run has no decision. It may refuse --choose or --vary. */
void clone_attach(struct rank *rank);

#endif

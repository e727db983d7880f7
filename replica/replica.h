/* --sync=replica: each part runs twice, conservatively (CON) and optimistically (OPT), and
 * whichever is ahead speaks for it. */
#ifndef REPLICA_REPLICA_H
#define REPLICA_REPLICA_H

struct rank;

/* Both do nothing in other modes. */
/* Renumbers the ranks so that the two of a part are on different nodes, where there are several. */
void replica_place(struct rank *rank);
/* Refuses a model with irreversible LPs. */
void replica_attach(struct rank *rank);

#endif

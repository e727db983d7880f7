/* Moving LPs between ranks while the run goes on. */
#ifndef KERNEL_MIGRATION_MIGRATION_H
#define KERNEL_MIGRATION_MIGRATION_H

struct rank;

/* Does nothing without --balance or --shuffle. */
void migration_attach(struct rank *rank);

#endif

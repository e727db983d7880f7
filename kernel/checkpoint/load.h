/* Loading a cut. The ranks and the partition may have changed since it was made, so each item is
 * sent on to whoever needs it now. What concerns only other batches is left out. */
#ifndef KERNEL_CHECKPOINT_LOAD_H
#define KERNEL_CHECKPOINT_LOAD_H

#include "kernel/engine/engine.h"

/* The caller sets the first member. */
struct loader {
    struct engine *engine;
    struct unpacker in, own_in;
    struct packer own; /* what stays on this rank, by the same way as what leaves */
};

/* Takes the blocks of any number of parts, each part's in order. Returns false if the block does
 * not fit the model. */
bool load_block(struct loader *loader, struct reader block);
/* The same for each block of a parcel, which may be NULL. A malformed one ends the run. */
void load_parcel(struct loader *loader, struct store *store, const struct parcel *parcel);
void loader_release(struct loader *loader);
/* Loads this rank's share of the cut that the run starts from. */
void load_assigned_cut(struct engine *engine);
/* For a batch whose events are over: loads the lines that its cuts have only referred to. Some may
 * be on their way to other ranks until the next quiet round. */
void load_archived_lines(struct engine *engine, const char *folder);

#endif

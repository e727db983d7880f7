/* Saving a run, and going on from what was saved. doc/checkpoints.md describes the format. */
#ifndef KERNEL_CHECKPOINT_CHECKPOINT_H
#define KERNEL_CHECKPOINT_CHECKPOINT_H

struct rank;

/* Each may refuse, and does nothing without --checkpoint or --resume. */
/* Before the model's set-up: takes the seed, parameters and decisions from the checkpoint. */
void checkpoint_prepare(struct rank *rank);
/* After it: compares the model with the one that was saved. */
void checkpoint_check_model(struct rank *rank);
void checkpoint_attach(struct rank *rank);

#endif

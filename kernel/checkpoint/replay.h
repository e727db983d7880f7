/* A resumed study writes the rows that had been streamed once more, from the archive. So its files
 * are whole even if they are in another folder, or the earlier ones are gone or were never asked
 * for. The rows go straight to the writers, which read the archive themselves. */
#ifndef KERNEL_CHECKPOINT_REPLAY_H
#define KERNEL_CHECKPOINT_REPLAY_H

#include "kernel/checkpoint/manifest.h"

/* On every rank. A failure ends the run, through console_abort(). */
void replay_stream(struct engine *engine, const char *folder, long number, struct edition cut);
/* The same after a loss, from the transcripts that the survivors hold. */
void replay_transcripts(struct engine *engine);

#endif

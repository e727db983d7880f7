/* With --survive, a rank that streams rows also keeps a transcript of them for its vault. A cut
 * lacks those rows, and their files cannot stand in: the writer may die while it rewrites them. */
#ifndef KERNEL_CHECKPOINT_TRANSCRIPT_H
#define KERNEL_CHECKPOINT_TRANSCRIPT_H

#include "kernel/engine/engine.h"

struct transcript {
    struct engine *engine;
    struct packer waiting;
};

void transcript_attach(struct transcript *transcript, struct engine *engine);
/* At a cut: hands the study all that has been streamed so far. It does nothing unless attached. */
void transcript_flush(struct transcript *transcript);
void transcript_release(struct transcript *transcript);

#endif

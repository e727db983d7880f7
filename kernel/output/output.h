/* Where a rank's committed effects go: into its totals, its endings, or its spool of lines. */
#ifndef KERNEL_OUTPUT_OUTPUT_H
#define KERNEL_OUTPUT_OUTPUT_H

#include "kernel/base/claim.h"
#include "kernel/model/sets.h"
#include "kernel/output/endings.h"
#include "kernel/output/spool.h"
#include "kernel/output/totals.h"
#include "kernel/transport/transport.h"

struct output {
    const struct model *model;
    struct console *console;
    const struct baseline *baseline; /* for the feature that knows the decisions to check */
    bool keeps_records;              /* otherwise a record only counts towards the digest */
    struct {
        const char *file, *columns;
    } trace; /* see output_name_trace() */
    struct totals totals;
    struct endings endings;
    struct spool spool;
    struct set_marks spooled;      /* the sets of what has gone there */
    struct claims claims;          /* on rank 0 */
    struct transport *interrupter; /* see output_allow_interruption() */
    bool interrupted;
    /* Optional: hears now and then what share of the tables has been written. */
    struct {
        void (*note)(void *owner, double share);
        void *owner;
    } writing;
};

void output_init(struct output *output, const struct model *model, struct console *console);
void output_keep_records(struct output *output);
/* Before the model's set-up: the file for the rows of a trace, or NULL, and their columns. */
void output_name_trace(struct output *output, const char *file, const char *columns);
/* Takes in an effect that this rank has just committed, unless it is an ending. */
void output_commit(struct output *output, const struct effect *effect);
/* The same for one whose digest has been counted already. */
void output_keep(struct output *output, const struct effect *effect);
/* Marks every set that it refers to, except for the sake of a tally or an aggregate. */
void output_mark_sets(const struct output *output, struct set_marks *marks);
/* Says that the run's end has been saved. A signal may then cut short the writing of results. */
void output_allow_interruption(struct output *output, struct transport *transport);

static inline bool output_end_is_saved(const struct output *output)
{
    return output->interrupter;
}

static inline void output_note_written(const struct output *output, double share)
{
    if (output->writing.note)
        output->writing.note(output->writing.owner, share);
}

bool output_is_interrupted(struct output *output);
/* Whether the writing of results has been interrupted, or has failed. */
bool output_must_stop(struct output *output);
/* Forgets what a run has committed, to be ready for the next. */
void output_clear(struct output *output);
void output_release(struct output *output);

#endif

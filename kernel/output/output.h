/* Where a rank's committed effects go: into its totals, its endings, or its spools of lines. */
#ifndef KERNEL_OUTPUT_OUTPUT_H
#define KERNEL_OUTPUT_OUTPUT_H

#include "kernel/base/claim.h"
#include "kernel/model/sets.h"
#include "kernel/output/endings.h"
#include "kernel/output/spool.h"
#include "kernel/output/totals.h"
#include "kernel/transport/transport.h"

/* What lasts of the stream from one run of a study to the next. See kernel/engine/streaming.h. */
struct stream {
    int rank, ranks;   /* of the whole study */
    bool records_stay; /* each rank writes or archives its own, instead of sending them to rank 0 */
    /* The first seed's lines before these times have been written, but for finish handlers'. */
    ramify_time written[LINE_KINDS];
    ramify_time printed; /* this rank is sure that the log lines before this have come out */
};

/* The first seed cannot be changed before this time, since a line that is out stays as it is. A
 * batch that has gone back to an earlier cut may not be that far yet. */
static inline ramify_time stream_fixed_until(const ramify_time written[LINE_KINDS])
{
    ramify_time until = 0;
    for (int kind = 0; kind < LINE_KINDS; kind++)
        until = MAX(until, written[kind]);
    return until;
}

/* For the feature that keeps lines for a later resume. */
struct archive_hooks {
    void *owner;
    void (*add_streamed)(void *owner, const struct effect *line); /* as this rank writes it */
    void (*add_spooled)(void *owner, const struct effect *line);  /* see output_follow_spool() */
};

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
    struct spool spools[LINE_KINDS];
    size_t room;              /* bytes of memory that a spool may fill, and so may its reader */
    struct set_marks spooled; /* the sets of what has gone there */
    bool has_narrow_lines;    /* which only some scenarios have */
    bool flows[LINE_KINDS];   /* lines of this kind are written while the run goes on */
    bool skips_written;
    bool is_followed[LINE_KINDS];
    struct buffer archived; /* see output_note_archived() */
    struct stream stream;
    struct archive_hooks archive;
    struct {
        void (*add)(void *owner, const struct effect *row);
        void *owner;
    } transcript;
    struct writer *writer;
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
void output_set_room(struct output *output, size_t bytes);
void output_keep_records(struct output *output);
void output_use_archive(struct output *output, struct archive_hooks archive);
/* `add` hears of each row that this rank streams. */
void output_use_transcript(struct output *output, void (*add)(void *, const struct effect *),
                           void *owner);
/* The log lines before this time have been printed, by a study that this one replaces. */
void output_skip_printed(struct output *output, ramify_time printed);
/* Until the run's events are over, the archive hears of each line that joins this spool. */
void output_follow_spool(struct output *output, enum line_kind kind);
/* Keeps the archive's reference to some of the run's lines, which are in no spool for now. No later
 * line may be streamed ahead of them. */
void output_note_archived(struct output *output, const void *reference, size_t size);
void output_forget_archived(struct output *output);
void output_clear_spools(struct output *output);
void output_end_events(struct output *output);
void output_let_flow(struct output *output, enum line_kind kind, bool flows);
/* The lines that flow have been written up to this time. */
void output_note_streamed(struct output *output, ramify_time until);
/* For a run that goes on from where the lines had been written up to these times. */
void output_resume_stream(struct output *output, const ramify_time written[LINE_KINDS]);
/* For a run that may repeat events: drops the lines that have been written, now and from now on. */
void output_skip_written(struct output *output);
/* The bytes that the spools of these kinds hold, and those of all that are in memory. */
uint64_t output_spooled_bytes(const struct output *output, unsigned kinds);
static inline size_t output_spool_memory(const struct output *output)
{
    size_t bytes = 0;
    for (int kind = 0; kind < LINE_KINDS; kind++)
        bytes += output->spools[kind].recent.size;
    return bytes;
}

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

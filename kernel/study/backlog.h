/* The batches of a study that are not running, on rank 0.
 *
 * The latest to be added is the first to be taken. Halving therefore goes depth first, and leaves a
 * logarithmic number of cuts waiting. */
#ifndef KERNEL_STUDY_BACKLOG_H
#define KERNEL_STUDY_BACKLOG_H

#include "kernel/engine/assignment.h"

/* How a wide range is dealt out in slices, which all start from one cut. */
struct slicing {
    uint64_t key;
    uint32_t width; /* options in the next slice; 0 if the batch is not sliced */
    uint32_t good;  /* the widest that has run to its end */
    /* A wider slice is tried once more than `patience` have run to their ends. */
    uint32_t streak, patience;
    uint32_t last_width;
    double last_cost; /* events per option, in the last slice that ended */
    bool trusted;     /* widening has lowered that cost */
};

/* A batch, and where it stands. */
struct job {
    uint64_t id, slice_of; /* the latter is 0 unless it was dealt out of another */
    struct batch batch;
    struct cut cut;
    struct slicing slicing;
    /* A held job waits for the next checkpoint, a paused one for a command, and a stopped one for a
     * resume. */
    enum job_state { JOB_READY, JOB_HELD, JOB_PAUSED, JOB_STOPPED, JOB_ENDED } state;
    bool is_stale; /* it is to be loaded in spite of a pause, so that the status shows a change */
    bool inherits, trusted; /* as in an order */
    double share;           /* of the study's work, as far as can be guessed */
    uint64_t scenarios;     /* that it is known to have */
};

struct backlog {
    struct job_list {
        struct job *items;
        size_t count, capacity;
    } ready, parked; /* the latter wait for a checkpoint, or have ended and are kept for one */
    uint64_t last_id;
    struct map users; /* by cut: the jobs that start from it, running ones too */
    struct map known; /* by replication: the sum of its jobs' scenarios, finished ones too */
    struct {
        struct cut *items;
        size_t count, capacity;
    } unused; /* cuts that nobody needs any more; the caller empties the list */
};

/* The ready jobs are numbered first, and then the parked ones. */
static inline const struct job *backlog_job(const struct backlog *backlog, size_t number)
{
    return number < backlog->ready.count ? &backlog->ready.items[number]
                                         : &backlog->parked.items[number - backlog->ready.count];
}

/* A job for these replications of every scenario. The caller passes it on to one of the calls
 * below that take over a job. */
struct job backlog_whole(struct backlog *backlog, uint32_t first, uint32_t end, uint32_t all);
/* Roughly how many runs the ready jobs make, counting no further than `enough`. */
size_t backlog_count(const struct backlog *backlog, size_t enough);
/* The next batch to run. It stays a user of its cut. */
struct job backlog_take(struct backlog *backlog);
uint32_t job_replication(const struct job *job);

/* Moves a job on to a later cut, at which it is known to have so many scenarios. */
void backlog_advance(struct backlog *backlog, struct job *job, struct cut cut, uint64_t scenarios);
/* These take over a job. The first adds it as its state says. */
void backlog_put(struct backlog *backlog, struct job job);
void backlog_split(struct backlog *backlog, struct job job, const struct verdict *verdict);
/* With `keeps`, it is parked at the verdict's cut, for checkpoints and commands. */
void backlog_finish(struct backlog *backlog, struct job job, const struct verdict *verdict,
                    bool keeps);
/* Makes the held jobs ready. */
void backlog_release_held(struct backlog *backlog);
/* Parks jobs that have reached this time, until the next to be taken has not. */
void backlog_pause_from(struct backlog *backlog, ramify_time time);
/* Makes the paused jobs ready, in their old order. With `are_stale`, marks all that have a cut. */
void backlog_release_paused(struct backlog *backlog, bool are_stale);
bool backlog_has_paused(const struct backlog *backlog);
/* How far each job has got; one of the first seed, at least to `streamed`. The caller frees the
 * list. */
struct standing *backlog_standings(const struct backlog *backlog, ramify_time streamed,
                                   size_t *count);

/* As a checkpoint holds it. The reader takes every cut to be spread over all `ranks`, and returns
 * the number of replications, or 0 if the bytes are malformed. */
void job_write(const struct job *job, struct buffer *bytes);
void backlog_write(const struct backlog *backlog, struct buffer *bytes);
uint32_t backlog_read(struct backlog *backlog, struct reader bytes, int ranks);
void backlog_release(struct backlog *backlog);

#endif

/* What passes between a steered study and its runs. The study takes the commands. The features
 * carry them out in a run, and turn a `vary` or a `drop` into options. */
#ifndef KERNEL_ENGINE_CONTROL_H
#define KERNEL_ENGINE_CONTROL_H

#include "kernel/base/setup.h"
#include "kernel/base/store.h"
#include "kernel/event/vtime.h"
#include "kernel/model/batch.h"

/* In the control folder. */
#define STATUS_FILE "status.json"

enum {
    /* The status lists no more scenarios, so that its cost does not grow with the study. */
    MOST_IN_STATUS = 10000,
    LOOKS_PER_STATUS = 10,
    /* Looks, censuses and the writing of the status each leave the run so many times as long as
     * they take. Together they then cost under 1%. */
    CONTROL_COST_RATIO = 400
};

/* What the commands so far ask of every run. A team follows those of its first rank. */
struct directions {
    bool pauses;
    bool gathers;       /* every batch is to stand at a cut, so that the study can change it */
    bool has_continued; /* from the time of --pause-at */
    bool rests;         /* the study is paused, and no command is under way */
};

/* It lasts for the study. */
struct control {
    const char *folder;   /* NULL if the study is not steered */
    double period;        /* seconds between two looks into the folder */
    ramify_time pause_at; /* TIME_NEVER if there is none, or if a resumed run has been there */
    struct directions directions;
    struct setup_lines replay; /* the arguments that stand for the commands so far */
    /* On a team's first rank: its scenarios' measures so far, as pack_results() writes them. The
     * study takes them away. */
    struct parcel census;
};

static inline void control_configure(struct control *control, const char *folder, double period,
                                     ramify_time pause_at)
{
    control->folder = folder;
    control->period = period;
    control->pause_at = pause_at;
}

static inline void control_skip_pause(struct control *control)
{
    control->pause_at = TIME_NEVER;
}

static inline void control_note_continued(struct control *control)
{
    control->directions.has_continued = true;
}

static inline void control_add_replay(struct control *control, ramify_setup *setup,
                                      const char *argument)
{
    *SETUP_APPEND(setup, control->replay.items, control->replay.count) =
        setup_format(setup, "%s", argument);
}

/* How far a batch has got. */
struct standing {
    const struct batch *batch; /* with its range of replications */
    ramify_time earliest;      /* that can still be changed; TIME_NEVER once it has finished */
    uint64_t scenarios;        /* that it is known to have */
};

/* A command that changes the result. The caller sets all but the last two members. */
struct amendment {
    const char *verb, *text;
    const struct standing *standings; /* of all the study's batches */
    size_t standing_count;
    ramify_setup *setup;          /* for memory, and to refuse the command */
    struct setup_lines arguments; /* that stand for it */
    const char *remark;           /* for the answer, or NULL */
};

static inline void amendment_set_remark(struct amendment *amendment, const char *remark)
{
    amendment->remark = remark;
}

#endif

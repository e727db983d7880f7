/* The folder's side of checkpoints: the options, going on from a checkpoint, and the rounds in
 * which a cut is written as one. It never decides when a cut is made. */
#ifndef KERNEL_CHECKPOINT_KEEPER_H
#define KERNEL_CHECKPOINT_KEEPER_H

#include "kernel/checkpoint/resume.h"
#include "kernel/checkpoint/saving.h"
#include "kernel/checkpoint/transcript.h"

/* Each is NULL or 0 if not given. */
struct checkpoint_options {
    const char *folder, *resume;
    double every, seconds, stop_at;
};

/* It lasts for the whole study. */
struct keeper {
    struct checkpoint_options options; /* first, since a feature's options follow it directly */
    struct feature *feature;
    struct saving saving;
    struct resume resume;
    struct transcript transcript;
    bool resumes; /* from a folder, or after a loss from memory */
    enum { NOT_SAVING, WRITING_PARTS, PUBLISHING } stage;
    uint16_t failed_flag;
    uint64_t written; /* checkpoints */
};

extern const struct option_row checkpoint_option_table[];

/* Each of these does the folder's share of the feature's function of the same name. */
void keeper_check_options(struct keeper *keeper, struct feature *feature);
void keeper_prepare(struct keeper *keeper, struct model *model);
void keeper_attach(struct keeper *keeper);
void keeper_contribute(struct keeper *keeper, struct round *mine);
void keeper_destroy(struct keeper *keeper);
void keeper_close(struct keeper *keeper);

/* In the first run, once all ranks have set up: loads the checkpoint of --resume, and tries the
 * folder. */
void keeper_open(struct keeper *keeper);
/* For each later round before the run's events. */
void keeper_await_lps(struct keeper *keeper, const struct round *all);
/* All ranks begin to write a sealed cut, or their depots. They have run `executed` events.
 * `is_last` says that the study is at its end. */
void keeper_save(struct keeper *keeper, uint64_t executed, struct cut cut, bool is_last);
/* For each round after that. Returns true once the checkpoint is whole, or has failed. */
bool keeper_advance(struct keeper *keeper, const struct round *all);
/* Before a batch deposits a cut that a checkpoint will have: sees to it that later checkpoints need
 * not write its lines again, nor anything of it if the batch has ended. */
void keeper_prepare_deposit(struct keeper *keeper, bool has_ended);

#endif

/* How a checkpoint is written: every rank its part, and then rank 0 the manifest and the name. */
#ifndef KERNEL_CHECKPOINT_SAVING_H
#define KERNEL_CHECKPOINT_SAVING_H

#include "kernel/checkpoint/archive.h"
#include "kernel/checkpoint/manifest.h"

struct saving {
    struct engine *engine;
    struct feature *features;
    const char *folder;
    long number, previous; /* of the latest checkpoint, and of the whole one to keep beside it */
    long previous_archive; /* the oldest generation that the latter refers to */
    long first_number;     /* of this study, which is the oldest generation of its archive */
    struct archive archive;
    struct edition cut;
    json_t *description; /* on rank 0 */
    bool failed;
    bool is_last; /* the run is at its end, so a failure must not cost it its results */
};

/* Refuses a folder that holds another run's checkpoints. `resumed` is that of --resume, or NULL. */
void saving_prepare(struct saving *saving, struct feature *feature, const char *folder,
                    const char *resumed);
/* After the first round, when rank 0 has claimed the folder: refuses one that this rank cannot
 * write in, or does not share. */
void saving_check_folder(const struct saving *saving);
/* Removes partial checkpoints, if this is the rank that holds the claim. */
void saving_tidy(const struct saving *saving);
/* On every rank, for a sealed cut or for the depot. All ranks have run `executed` events. */
void saving_write_part(struct saving *saving, uint64_t executed, ramify_time gvt,
                       ramify_time reached);
/* On rank 0, once every part is written. */
void saving_publish(struct saving *saving);

#endif

/* Puts a study together again from the ledgers and parts that the survivors hold.
 *
 * The newest ledger says which batches there are. A batch can go on from any cut of itself, or of a
 * batch that it was split from, so one whose cut is lost looks for another in the older ledgers. */
#ifndef KERNEL_STUDY_SALVAGE_H
#define KERNEL_STUDY_SALVAGE_H

#include "kernel/study/ledger.h"
#include "kernel/study/vault.h"

/* All zeros is an empty one. */
struct salvage {
    struct {
        struct ledger *items; /* the newest first */
        size_t count, capacity;
    } ledgers;
    struct {
        struct found_part {
            struct label label;
            int holder; /* its place */
        } * items;
        size_t count, capacity;
    } parts;

    /* What salvage_choose() has decided. Cuts get new numbers, from 1. */
    struct {
        struct load {
            int holder, loader; /* places */
            uint64_t name;
            uint64_t id; /* the cut, or the place of the transcript's writer */
            bool is_transcript;
        } * items;
        size_t count, capacity;
    } loads;
    struct buffer backlog; /* as backlog_write() gives it */
    struct cut extremes;   /* the least GVT of the cuts, and the most that one has reached */
    ramify_time transcribed,
        written;        /* that the transcripts reach, and that the cuts need them to */
    struct map numbers; /* of the cuts, by the names of their first parts */
    uint64_t cuts;
};

/* Takes over the ledger. */
void salvage_add_ledger(struct salvage *salvage, struct ledger ledger);
void salvage_add_part(struct salvage *salvage, const struct label *label, int holder);
/* Returns false if there is no ledger, or if a batch has to start again from nothing. */
bool salvage_choose(struct salvage *salvage, int ranks);
void salvage_release(struct salvage *salvage);

#endif

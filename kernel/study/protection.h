/* Keeps a recent state of the study in the vaults, while nothing has died.
 *
 * Each team makes spare cuts as it runs. From time to time rank 0 writes a ledger, and sends the
 * list of the cuts that it needs down a binary tree of the ranks. A rank copies its parts of those
 * from its depot, and answers once its keeper has everything and its children have answered.
 *
 * Invariant: the vaults drop only what the newest stable ledger does not need, and a ledger is
 * stable only once rank 0 has had every answer. So that ledger and its cuts each have two holders.
 */
#ifndef KERNEL_STUDY_PROTECTION_H
#define KERNEL_STUDY_PROTECTION_H

#include "kernel/study/study.h"
#include "kernel/study/vault.h"

/* The caller sets the first two members, and zeroes the rest for each new study. */
struct protection {
    struct vault *vault;
    struct study *study;

    /* The ledger under way, or the last one. */
    struct demand {
        uint64_t edition, last_serial;
    } demand;
    struct {
        struct need {
            struct cut cut;
            uint64_t edition; /* the oldest that is needed */
        } * items;
        size_t count, capacity;
    } needs;
    bool owes_answer;
    int answers;        /* from its children */
    uint64_t last_sent; /* the vault's count when it had copied what is needed */

    /* This rank's run. */
    struct spares {
        uint64_t serial;
        uint64_t taken, reported, stable; /* editions */
        uint64_t last_sent;
        bool is_timing; /* the cut that was last asked for */
        uint64_t asked_at, rested_at, cost;
    } spares;
    uint64_t began_at;
    uint64_t pieces; /* of the transcript */
    ramify_time transcribed;

    /* On rank 0. */
    struct map editions; /* the latest whole one, by serial number */
    bool has_new_edition, is_under_way;
    uint64_t revision, written_at, ledger_cost;
};

void protection_read(struct protection *protection, struct letter *letter);
/* After each step of the study, which began at `before`. */
void protection_step(struct protection *protection, uint64_t before);
/* Before the study is given up: moves all that may be of use into the vault. */
void protection_salvage(struct protection *protection);
void protection_release(struct protection *protection);

#endif

/* A ledger is rank 0's account of a study at one moment: its options, and where each batch stands.
 * With the parts of the cuts that it names, it is a checkpoint in memory. */
#ifndef KERNEL_STUDY_LEDGER_H
#define KERNEL_STUDY_LEDGER_H

#include "kernel/study/backlog.h"

struct ledger_entry {
    struct job job; /* the ledger owns its batch */
    /* If the batch is running: that run's serial number, and its team. */
    uint64_t serial;
    struct team team;
};

struct ledger {
    uint64_t epoch, edition;
    uint64_t last_serial; /* any later run is unknown to it */
    bool alone;           /* its one batch is the study's first run, which reports for itself */
    int writers;          /* the ranks that stream rows */
    char *manifest;
    struct {
        struct ledger_entry *items;
        size_t count, capacity;
    } entries;
};

/* Copies the job. */
void ledger_add(struct ledger *ledger, const struct job *job, uint64_t serial, struct team team);
void ledger_write(const struct ledger *ledger, struct buffer *bytes);
struct ledger ledger_read(struct reader *bytes);
void ledger_release(struct ledger *ledger);

#endif

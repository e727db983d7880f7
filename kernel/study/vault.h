/* What a rank holds so that the study can outlive others: parts of cuts, and ledgers that say what
 * those are for. Each is sent to the rank's keeper, and again whenever its other holder is lost. */
#ifndef KERNEL_STUDY_VAULT_H
#define KERNEL_STUDY_VAULT_H

#include "kernel/ramify.h"
#include "kernel/study/post.h"
#include "kernel/study/view.h"

/* A run makes spare cuts as it goes, numbered from 1. The cut that it leaves in the depots is its
 * last edition. A ledger's label has no cut, and its edition counts the epoch's ledgers. The pieces
 * of a rank's transcript are numbered likewise. */
struct label {
    uint64_t epoch, cut, edition;
    int64_t place;            /* of the rank that made the part, in that epoch */
    ramify_time gvt, reached; /* these are no part of its name, and are negative if unknown */
    ramify_time written;      /* a part lacks no later row, and a piece has all the earlier ones */
};

enum { CUT_OF_LEDGER = 0 };
#define CUT_OF_TRANSCRIPT (UINT64_MAX - 1)
#define LAST_EDITION UINT64_MAX

struct vault {
    struct view *view;
    struct console console; /* takes the error if the store fails */
    struct store store;
    struct depot depot; /* by the labels' names */
    struct {
        struct holding {
            struct label label;
            int twin; /* the real rank of its other holder, or -1 while it is on its way there */
        } * items;
        size_t count, capacity;
    } holdings;
    struct map places; /* in `holdings`, from 1 */
    struct post post;  /* on the vault's lane */
    /* Holdings that have been sent under this roster, and those that the keeper has confirmed. */
    uint64_t sent, kept;
};

uint64_t label_name(const struct label *label);

/* The letters that are not for the vault itself go to `read`. */
void vault_init(struct vault *vault, struct view *view, void (*read)(void *, struct letter *),
                void *owner);
/* Returns false if the letter is not for it. */
bool vault_read(struct vault *vault, struct letter *letter);
/* After the view has changed. */
void vault_reopen(struct vault *vault);

/* NULL if it does not hold that. The blocks stay in place until vault_sift() drops them. */
const struct parcel *vault_find(const struct vault *vault, const struct label *label);
/* Takes over a parcel in the vault's store. */
void vault_put(struct vault *vault, struct label label, struct parcel *parcel);
/* Copies a parcel, which may be NULL for an empty one, from another store. */
void vault_put_copy(struct vault *vault, struct label label, struct store *store,
                    const struct parcel *parcel);
/* Sends a copy to the rank at that place, which is to load it. */
void vault_lend(struct vault *vault, uint64_t name, int place);
/* Drops what is not needed, unless it is on its way. */
void vault_sift(struct vault *vault, bool (*is_needed)(const void *, const struct label *),
                const void *context);
void vault_release(struct vault *vault);

#endif

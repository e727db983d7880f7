/* Letters between the ranks of a study. A letter may bring a parcel, which travels ahead of it
 * block by block, as fast as the transport takes them. A rank may write to itself. */
#ifndef KERNEL_STUDY_POST_H
#define KERNEL_STUDY_POST_H

#include "kernel/base/store.h"
#include "kernel/wire/wire.h"

enum letter_kind {
    /* From the dispatcher. */
    LETTER_ORDER,    /* a struct order, and the ranges of its batch */
    LETTER_REQUESTS, /* the serial number of a run, and a struct requests */
    LETTER_DROP,     /* the id of a cut that is not needed any more */
    /* From the desk. */
    LETTER_DIRECTIONS, /* a struct directions */
    LETTER_AMEND,      /* arguments, to be taken in before the next run */
    /* To the desk. */
    LETTER_CENSUS, /* a batch's measures so far, as the parcel */
    /* To the dispatcher. */
    LETTER_VERDICT, /* a struct verdict, with any results */
    LETTER_ADVANCE, /* a struct advance */
    LETTER_SIGNAL,  /* the sender has been asked to save and stop */
    LETTER_ERROR,   /* it has an error, which the closing run will spread */
    /* Between any two ranks. */
    LETTER_FETCH, /* the id of a cut */
    LETTER_PART,  /* the sender's part of that cut, as the parcel */
    /* Between the vaults of --survive, which have a post of their own. */
    LETTER_COPY,      /* to the keeper: a struct label, and that holding as the parcel */
    LETTER_KEPT,      /* back: the label's name */
    LETTER_LOAN,      /* like a copy, to the rank that is to load it */
    LETTER_EDITION,   /* to rank 0: a run's serial number, and its latest whole spare cut */
    LETTER_SECURE,    /* down the tree: a ledger's struct demand, and its needs */
    LETTER_SECURED,   /* up the tree */
    LETTER_STABLE,    /* down again */
    LETTER_INVENTORY, /* after a loss, to the leader */
    LETTER_PLAN       /* and from it */
};

struct letter {
    int from;
    enum letter_kind kind;
    struct reader content;
    struct parcel *parcel; /* the reader may take it over */
};

/* The caller sets the first three members, and then calls post_init(). */
struct post {
    struct depot *depot; /* for its store, and for parcels that are sent as copies */
    void (*read)(void *owner, struct letter *letter);
    void *owner;

    struct wire wire;
    int letter_frame, block_frame;
    struct depot arriving; /* parcels, by sender */
    struct outbox {
        struct outgoing {
            int to;
            enum letter_kind kind;
            struct buffer content;
            struct parcel parcel;
            uint64_t copy_of; /* if not 0, the parcel is this one in the depot */
            size_t blocks_sent;
        } * items;
        size_t count, capacity;
    } local, parcels;
    struct buffer scratch;
};

void post_init(struct post *post, struct transport *transport);
/* Takes over the parcel, which may be NULL. Letters without one may overtake those with one. */
void post_send(struct post *post, int to, enum letter_kind kind, const void *content, size_t size,
               struct parcel *parcel);
/* Sends another rank a letter whose parcel is a copy of the one with that id in the depot. */
void post_send_copy(struct post *post, int to, enum letter_kind kind, const void *content,
                    size_t size, uint64_t id);
/* Reads the letters that have come, and sends what it can. Returns whether it did anything. */
bool post_step(struct post *post);
void post_release(struct post *post);

#endif

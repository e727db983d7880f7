/* Who is left: the failure detector, and the spreading of what it finds.
 *
 * Each rank exchanges pulses with up to four neighbours: the ranks before and after it, its keeper
 * and its ward. It excludes one that has been silent for too long. Every pulse lists the sender's
 * exclusions, and a receiver adds them to its own unless it has excluded the sender.
 *
 * Invariant: exclusions are never taken back, so the rosters of ranks that hear each other grow
 * into the same one. Ranks work together only under equal rosters (see view.h), and start only once
 * each has said that it has this roster (see recovery.h). So a wrong suspicion costs a rank, and
 * never a result.
 *
 * Fencing: an excluded rank is told so. A rank that finds that it has itself been silent does no
 * work until each neighbour has answered it, and a neighbour's notice comes before any answer. It
 * does not count the time that it slept against anyone, so a job that is suspended as a whole loses
 * nobody. No majority is needed, since one rank should outlive the other of two. If the network
 * itself is cut, both sides go on to the same result, and the claims let only one write it. */
#ifndef KERNEL_STUDY_MEMBERSHIP_H
#define KERNEL_STUDY_MEMBERSHIP_H

#include "kernel/study/roster.h"

enum membership_state {
    IN_GOOD_STANDING,
    IN_DOUBT, /* it has been silent for long enough to have been excluded */
    SHUT_OUT,
    TAKING_LEAVE, /* the study is over, and not all neighbours have said that they know */
    DISMISSED
};

enum { NEIGHBOURS = 4, MOST_NEIGHBOURS = 2 * NEIGHBOURS };

struct membership {
    struct transport *transport;
    uint64_t patience; /* nanoseconds of silence after which a rank is excluded */
    struct roster roster;
    struct partners partners;
    enum membership_state standing;
    int status; /* the study's, once it is over */

    struct neighbour {
        int rank;
        uint64_t silence;
        bool is_former; /* it was silent when the roster changed, and is watched until it speaks */
        bool has_answered, knows_of_end;
    } neighbours[MOST_NEIGHBOURS];
    int neighbour_count;
    uint64_t stepped_at, pulsed_at, ended_at;
    uint32_t question; /* it changes each time that the rank falls into doubt */
};

void membership_init(struct membership *membership, struct transport *transport, uint64_t patience);
/* Nanoseconds between two pulses. Step the membership at least that often. */
uint64_t membership_period(const struct membership *membership);
void membership_step(struct membership *membership);
/* Tells all ranks that the study is over. */
void membership_end(struct membership *membership, int status);
void membership_release(struct membership *membership);

#endif

#include "kernel/study/membership.h"

#include "kernel/base/buffer.h"

enum {
    PULSES_PER_PATIENCE = 50, /* the end of a process on the same node is seen within one pulse */
    /* A step counts for no more than so many pulses of a neighbour's silence. */
    LONGEST_STEP = 2,
    NOT_OVER = -1
};

/* The excluded ranks follow it. */
struct pulse {
    uint32_t question, answer; /* 0 for none */
    int32_t status;
    uint32_t exclusions;
};

enum { MOST_EXCLUSIONS = (TRANSPORT_MESSAGE_BYTES - sizeof(struct pulse)) / sizeof(int) };

static bool is_over(const struct membership *membership)
{
    return membership->standing >= TAKING_LEAVE;
}

static struct neighbour *find_neighbour(struct membership *membership, int rank)
{
    for (int i = 0; i < membership->neighbour_count; i++)
        if (membership->neighbours[i].rank == rank)
            return &membership->neighbours[i];
    return NULL;
}

static void write_pulse(struct membership *membership, int to, bool asks, uint32_t answer)
{
    struct lifeline *lifeline = membership->transport->lifeline;
    const struct roster *roster = &membership->roster;
    struct pulse pulse = {asks ? membership->question : 0, answer,
                          is_over(membership) ? membership->status : NOT_OVER,
                          (uint32_t)MIN(roster->excluded.count, MOST_EXCLUSIONS)};
    struct buffer bytes = {0};
    buffer_put(&bytes, &pulse, sizeof pulse);
    buffer_put(&bytes, roster->excluded.items, pulse.exclusions * sizeof(int));
    lifeline->send(lifeline, to, bytes.data, bytes.size);
    buffer_release(&bytes);
}

/* A former neighbour sends no pulses of its own accord, so it is asked for one. */
static void send_pulse(struct membership *membership, int to)
{
    const struct neighbour *neighbour = find_neighbour(membership, to);
    write_pulse(membership, to,
                membership->standing == IN_DOUBT || (neighbour && neighbour->is_former), 0);
}

static void pulse_neighbours(struct membership *membership)
{
    membership->pulsed_at = membership->stepped_at;
    for (int i = 0; i < membership->neighbour_count; i++)
        send_pulse(membership, membership->neighbours[i].rank);
}

static void pulse_all(struct membership *membership)
{
    for (int place = 0; place < roster_size(&membership->roster); place++)
        if (roster_rank(&membership->roster, place) != membership->transport->rank)
            send_pulse(membership, roster_rank(&membership->roster, place));
}

static void watch(struct membership *membership, struct neighbour neighbour)
{
    if (neighbour.rank != membership->transport->rank &&
        roster_has(&membership->roster, neighbour.rank) &&
        !find_neighbour(membership, neighbour.rank) &&
        membership->neighbour_count < MOST_NEIGHBOURS)
        membership->neighbours[membership->neighbour_count++] = neighbour;
}

/* The relation is mutual between ranks with equal rosters. A node's death is seen at once for all
 * its ranks, by their keepers. */
static void choose_neighbours(struct membership *membership)
{
    const struct roster *roster = &membership->roster;
    struct membership before = *membership;
    int own = membership->transport->rank, size = roster_size(roster);
    membership->partners = roster_partners(roster, membership->transport);
    int ranks[NEIGHBOURS] = {roster_rank(roster, (roster_place(roster, own) + 1) % size),
                             roster_rank(roster, (roster_place(roster, own) + size - 1) % size),
                             membership->partners.keeper, membership->partners.ward};
    membership->neighbour_count = 0;
    for (int i = 0; i < NEIGHBOURS; i++) {
        const struct neighbour *known = find_neighbour(&before, ranks[i]);
        struct neighbour neighbour = known ? *known : (struct neighbour){.rank = ranks[i]};
        neighbour.is_former = false;
        watch(membership, neighbour);
    }
    for (int i = 0; i < before.neighbour_count; i++) {
        before.neighbours[i].is_former = true;
        if (before.neighbours[i].silence > membership->patience / 2)
            watch(membership, before.neighbours[i]);
    }
}

static bool exclude(struct membership *membership, int rank)
{
    struct lifeline *lifeline = membership->transport->lifeline;
    if (!roster_exclude(&membership->roster, rank))
        return false;
    lifeline->forget(lifeline, rank);
    /* It is told, since on waking it waits for its neighbours' answers. */
    if (find_neighbour(membership, rank) && !lifeline->is_gone(lifeline, rank))
        send_pulse(membership, rank);
    return true;
}

/* Of two groups that have excluded each other, the larger goes on, or else that with rank 0. */
static bool outranks(const struct roster *theirs, const struct roster *mine)
{
    if (roster_size(theirs) != roster_size(mine))
        return roster_size(theirs) > roster_size(mine);
    return roster_rank(theirs, 0) < roster_rank(mine, 0);
}

static void take_leave(struct membership *membership, int status)
{
    membership->standing = TAKING_LEAVE;
    membership->status = status;
    membership->ended_at = membership->stepped_at;
}

static void hear_member(struct membership *membership, int from, const struct pulse *pulse,
                        const struct roster *theirs)
{
    bool grown = false;
    for (size_t i = 0; i < theirs->excluded.count; i++)
        grown |= exclude(membership, theirs->excluded.items[i]);
    if (grown)
        choose_neighbours(membership);
    bool ends = pulse->status != NOT_OVER && !is_over(membership);
    if (ends)
        take_leave(membership, pulse->status);
    /* The sender may have died before it had told everyone. */
    if (grown && roster_rank(&membership->roster, 0) == membership->transport->rank)
        pulse_all(membership);
    else if (grown || ends)
        pulse_neighbours(membership);
    if (pulse->question)
        write_pulse(membership, from, false, pulse->question);
    struct neighbour *neighbour = find_neighbour(membership, from);
    if (!neighbour)
        return;
    neighbour->silence = 0;
    neighbour->has_answered |= pulse->answer == membership->question;
    neighbour->knows_of_end |= pulse->status != NOT_OVER;
    if (neighbour->is_former)
        *neighbour = membership->neighbours[--membership->neighbour_count];
}

/* A rank that has excluded this one in turn may have sent that before it had excluded the rest of
 * this group. So the groups are compared only on the answer to a new question. */
static void hear_outsider(struct membership *membership, int from, const struct pulse *pulse,
                          const struct roster *theirs)
{
    bool is_rival = !roster_has(theirs, membership->transport->rank) && !is_over(membership);
    bool is_fresh = pulse->answer == membership->question;
    if (is_rival &&
        (pulse->status != NOT_OVER || (is_fresh && outranks(theirs, &membership->roster))))
        membership->standing = SHUT_OUT;
    if (pulse->status == NOT_OVER && (pulse->question || !is_fresh))
        write_pulse(membership, from, is_rival && !is_fresh, pulse->question);
}

static void hear(struct membership *membership, const struct message *message)
{
    const struct pulse *pulse = message->data;
    struct roster theirs = {membership->roster.ranks, {(int *)(pulse + 1), pulse->exclusions, 0}};
    if (!roster_has(&membership->roster, message->from))
        hear_outsider(membership, message->from, pulse, &theirs);
    else if (roster_has(&theirs, membership->transport->rank))
        hear_member(membership, message->from, pulse, &theirs);
    else if (pulse->status == NOT_OVER || !is_over(membership))
        membership->standing = SHUT_OUT;
}

static void watch_neighbours(struct membership *membership)
{
    struct lifeline *lifeline = membership->transport->lifeline;
    bool grown = false;
    for (int i = 0; i < membership->neighbour_count; i++) {
        struct neighbour *neighbour = &membership->neighbours[i];
        bool is_lost = neighbour->silence > membership->patience ||
                       (neighbour->silence > membership_period(membership) &&
                        lifeline->is_gone(lifeline, neighbour->rank));
        if (is_lost && !neighbour->knows_of_end)
            grown |= exclude(membership, neighbour->rank);
    }
    if (!grown)
        return;
    choose_neighbours(membership);
    pulse_all(membership);
}

static void fall_into_doubt(struct membership *membership)
{
    membership->standing = IN_DOUBT;
    membership->question++;
    for (int i = 0; i < membership->neighbour_count; i++)
        membership->neighbours[i].has_answered = false;
}

static void review_standing(struct membership *membership)
{
    bool answered = true, known = true;
    for (int i = 0; i < membership->neighbour_count; i++) {
        answered &= membership->neighbours[i].has_answered;
        known &= membership->neighbours[i].knows_of_end;
    }
    if (membership->standing == IN_DOUBT && answered)
        membership->standing = IN_GOOD_STANDING;
    if (membership->standing == TAKING_LEAVE &&
        (known || membership->stepped_at - membership->ended_at > membership->patience))
        membership->standing = DISMISSED;
}

void membership_init(struct membership *membership, struct transport *transport, uint64_t patience)
{
    *membership = (struct membership){transport, patience, .roster.ranks = transport->size,
                                      .stepped_at = transport->now(transport), .question = 1};
    choose_neighbours(membership);
}

uint64_t membership_period(const struct membership *membership)
{
    return membership->patience / PULSES_PER_PATIENCE;
}

void membership_step(struct membership *membership)
{
    struct lifeline *lifeline = membership->transport->lifeline;
    uint64_t now = membership->transport->now(membership->transport);
    uint64_t gap = now - membership->stepped_at, period = membership_period(membership);
    if (membership->standing == SHUT_OUT || membership->standing == DISMISSED)
        return;
    membership->stepped_at = now;
    if (gap > membership->patience / 2 && !is_over(membership))
        fall_into_doubt(membership);
    for (int i = 0; i < membership->neighbour_count; i++)
        membership->neighbours[i].silence += MIN(gap, LONGEST_STEP * period);
    struct message message;
    while (membership->standing != SHUT_OUT && lifeline->receive(lifeline, &message))
        hear(membership, &message);
    if (membership->standing != SHUT_OUT && now - membership->pulsed_at >= period) {
        watch_neighbours(membership);
        pulse_neighbours(membership);
    }
    review_standing(membership);
}

void membership_end(struct membership *membership, int status)
{
    if (membership->standing == SHUT_OUT || is_over(membership))
        return;
    take_leave(membership, status);
    pulse_neighbours(membership);
}

void membership_release(struct membership *membership)
{
    roster_release(&membership->roster);
}

#include "kernel/sync/round.h"

#include <stdlib.h>

#include "kernel/run/kernel.h"

struct note_header {
    uint32_t kind;
    int32_t from;
    uint64_t size;
};

static void combine(void *head, const void *other_head)
{
    struct round *sum = head;
    const struct round *other = other_head;
    sum->floor = vtime_min(sum->floor, other->floor);
    sum->in_flight = vtime_min(sum->in_flight, other->in_flight);
    sum->promise = vtime_min(sum->promise, other->promise);
    sum->opt_gvt = vtime_min(sum->opt_gvt, other->opt_gvt);
    sum->trusted = vtime_max(sum->trusted, other->trusted);
    sum->reached = MAX(sum->reached, other->reached);
    sum->lookahead = MIN(sum->lookahead, other->lookahead);
    sum->balance += other->balance;
    sum->executed += other->executed;
    sum->migrations += other->migrations;
    sum->flags |= other->flags;
    sum->degree = MAX(sum->degree, other->degree);
    sum->status = MAX(sum->status, other->status);
    sum->plan_ones |= other->plan_ones;
    sum->plan_zeros |= other->plan_zeros;
}

void rounds_init(struct rank *rank)
{
    struct rounds *rounds = &rank->rounds;
    reduction_init(&rounds->reduction, rank->transport->size, sizeof(struct round), combine);
    rounds->earliest_sent = VTIME_NEVER;
}

struct buffer *round_begin_note(struct rank *rank, enum note_kind kind)
{
    struct buffer *value = &rank->rounds.reduction.value;
    struct note_header header = {kind, rank->transport->rank, 0};
    rank->rounds.note = value->size;
    buffer_put(value, &header, sizeof header);
    return value;
}

void round_end_note(struct rank *rank)
{
    struct buffer *value = &rank->rounds.reduction.value;
    struct note_header *header = (void *)(value->data + rank->rounds.note);
    header->size = value->size - rank->rounds.note - sizeof *header;
}

static void count_traffic(struct rounds *rounds, struct round *mine)
{
    if (rounds->change_colour) {
        rounds->unreceived[(rounds->colour + 3) % 4] = 0;
        rounds->colour = (rounds->colour + 1) % 4;
        rounds->earliest_sent = VTIME_NEVER;
        rounds->traffic = rounds->change_colour = false;
    }
    mine->balance = rounds->unreceived[(rounds->colour + 3) % 4];
    mine->in_flight = rounds->earliest_sent;
    mine->flags |= rounds->traffic ? ROUND_TRAFFIC : 0;
}

void round_contribute(struct rank *rank)
{
    struct rounds *rounds = &rank->rounds;
    struct buffer *value = &rounds->reduction.value;
    struct round mine = {.executed = rank->counters[COUNT_EXECUTED],
                         .migrations = rank->counters[COUNT_MIGRATIONS]};
    value->size = 0;
    buffer_extend(value, sizeof mine);
    rounds->hurry = false;
    if (!rank->trouble && rank->phase != PHASE_FINISH) {
        bounds_contribute(rank, &mine);
        memory_guard_contribute(rank, &mine);
        EACH_FEATURE (feature, rank, contribute)
            feature->contribute(feature, &mine);
    }
    if (rank->phase == PHASE_SETUP) {
        mine.plan_ones = rank->plan.fingerprint;
        mine.plan_zeros = ~rank->plan.fingerprint;
    }
    if (rank->trouble) {
        buffer_put_text(round_begin_note(rank, NOTE_TROUBLE), rank->trouble);
        round_end_note(rank);
    }
    mine.status = rank->status;
    count_traffic(rounds, &mine);
    memcpy(value->data, &mine, sizeof mine);
    rank->counters[COUNT_SYNC_MESSAGES] += rank->transport->size > 1;
    reduction_start(&rounds->reduction);
}

/* Many ranks may be in the same trouble. The lowest speaks for all. */
static void read_notes(struct rank *rank, struct reader notes, bool ends)
{
    const char *trouble = NULL;
    int troubled = INT32_MAX;
    while (notes.left) {
        struct note_header header;
        reader_get(&notes, &header, sizeof header);
        struct reader note = {reader_view(&notes, header.size), header.size, false};
        if (header.kind == NOTE_TROUBLE && header.from < troubled) {
            troubled = header.from;
            trouble = reader_text(&note);
        }
        EACH_FEATURE (feature, rank, note)
            if (!ends || header.kind == NOTE_DAMAGE)
                feature->note(feature, (enum note_kind)header.kind, header.from, &note);
    }
    if (trouble) {
        free(rank->trouble);
        rank->trouble = memory_format("%s", trouble);
    }
}

bool round_advance(struct rank *rank)
{
    struct rounds *rounds = &rank->rounds;
    if (!reduction_advance(rank, &rounds->reduction))
        return false;
    const struct buffer *value = &rounds->reduction.value;
    memcpy(&rounds->last, value->data, sizeof rounds->last);
    rounds->ended = rank->timing.now;
    if (round_is_valid(&rounds->last)) {
        rounds->change_colour = true;
        rounds->epoch++;
    }
    struct reader notes = {value->data + sizeof rounds->last, value->size - sizeof rounds->last,
                           false};
    read_notes(rank, notes, rounds->last.status != STATUS_DONE);
    return true;
}

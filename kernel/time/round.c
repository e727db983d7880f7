#include "kernel/time/round.h"

#include <stdlib.h>
#include <string.h>

enum { NOTE_OF_ERROR = ROUND_NOTES };

struct note_header {
    int32_t kind, from;
    uint64_t size;
};

static void combine(struct reduction *reduction, void *head, const void *other_head)
{
    const struct rounds *rounds = (struct rounds *)reduction;
    struct round *sum = head;
    const struct round *other = other_head;
    sum->floor = vtime_min(sum->floor, other->floor);
    sum->in_flight = vtime_min(sum->in_flight, other->in_flight);
    sum->earliest_output = vtime_min(sum->earliest_output, other->earliest_output);
    for (int i = 0; i < rounds->field_count; i++)
        if (rounds->rules[i] == FIELD_SUM)
            sum->fields[i].time += other->fields[i].time;
        else if (vtime_before(other->fields[i], sum->fields[i]) ==
                 (rounds->rules[i] == FIELD_LEAST))
            sum->fields[i] = other->fields[i];
    sum->reached = MAX(sum->reached, other->reached);
    sum->lookahead = MIN(sum->lookahead, other->lookahead);
    sum->balance += other->balance;
    sum->executed += other->executed;
    sum->degree = MAX(sum->degree, other->degree);
    sum->model_ones |= other->model_ones;
    sum->model_zeros |= other->model_zeros;
    sum->flags |= other->flags;
    sum->status = MAX(sum->status, other->status);
}

void rounds_init(struct rounds *rounds, struct wire *wire)
{
    reduction_init(&rounds->reduction, wire, sizeof(struct round), combine);
    rounds->flag_count = bit_width(ROUND_UNFINISHED);
}

static int reserve(int *count, int most)
{
    if (*count == most)
        memory_give_up("a GVT round has no room for all that is registered; raise its limits");
    return (*count)++;
}

uint16_t round_add_flag(struct rounds *rounds)
{
    return (uint16_t)(1 << reserve(&rounds->flag_count, ROUND_FLAGS));
}

int round_add_field(struct rounds *rounds, enum field_rule rule)
{
    rounds->rules[reserve(&rounds->field_count, ROUND_FIELDS)] = rule;
    return rounds->field_count - 1;
}

int round_add_note(struct rounds *rounds, note_reader *read, void *owner)
{
    rounds->notes[reserve(&rounds->note_count, ROUND_NOTES)] = (struct note_kind){read, owner};
    return rounds->note_count - 1;
}

void round_open(struct rounds *rounds)
{
    rounds->reduction.value.size = 0;
    buffer_extend(&rounds->reduction.value, sizeof(struct round));
    rounds->requested = false;
}

struct buffer *round_begin_note(struct rounds *rounds, int kind)
{
    struct buffer *value = &rounds->reduction.value;
    struct note_header header = {kind, rounds->reduction.wire->transport->rank, 0};
    rounds->open_note = value->size;
    buffer_put(value, &header, sizeof header);
    return value;
}

void round_end_note(struct rounds *rounds)
{
    struct buffer *value = &rounds->reduction.value;
    struct note_header *header = (void *)(value->data + rounds->open_note);
    header->size = value->size - rounds->open_note - sizeof *header;
}

void round_start(struct rounds *rounds, struct round *mine)
{
    struct wire *wire = rounds->reduction.wire;
    if (wire->console->error) {
        buffer_put_text(round_begin_note(rounds, NOTE_OF_ERROR), wire->console->error);
        round_end_note(rounds);
    }
    mine->status = (uint16_t)wire->console->status;
    if (rounds->change_colour)
        wire_next_colour(wire);
    rounds->change_colour = false;
    /* There are four colours, so that the old one's count stays apart from those of a rank that is
     * ahead. */
    mine->balance = wire->colouring.unreceived[(wire->colouring.colour + 3) % 4];
    mine->in_flight = wire->colouring.earliest;
    mine->flags |= wire->colouring.used ? ROUND_TRAFFIC : 0;
    memcpy(rounds->reduction.value.data, mine, sizeof *mine);
    reduction_start(&rounds->reduction);
}

/* Many ranks may have the same error, so the lowest speaks for all. */
static void read_notes(struct rounds *rounds, struct reader notes)
{
    struct console *console = rounds->reduction.wire->console;
    for (int speaker = INT32_MAX; notes.left;) {
        struct note_header header;
        reader_get(&notes, &header, sizeof header);
        struct reader note = {reader_view(&notes, header.size), header.size, false};
        if (header.kind == NOTE_OF_ERROR && header.from < speaker) {
            speaker = header.from;
            free(console->error);
            console->error = memory_format("%s", reader_text(&note));
        } else if (header.kind < rounds->note_count && rounds->last.status == STATUS_DONE) {
            rounds->notes[header.kind].read(rounds->notes[header.kind].owner, header.from, &note);
        }
    }
}

bool round_advance(struct rounds *rounds, uint64_t now)
{
    if (!reduction_advance(&rounds->reduction))
        return false;
    const struct buffer *value = &rounds->reduction.value;
    size_t head = sizeof rounds->last;
    memcpy(&rounds->last, value->data, head);
    rounds->ended = now;
    if (round_is_valid(&rounds->last)) {
        rounds->change_colour = true;
        rounds->epoch++;
    }
    read_notes(rounds, (struct reader){value->data + head, value->size - head, false});
    return true;
}

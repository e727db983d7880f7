/* The rows and the sums of a trace. */
#include "kernel/debug/trace.h"

#include "kernel/base/digits.h"
#include "kernel/base/hash.h"

/* What a handler has left behind, in the parts that can reach the digest. */
struct hashes {
    uint64_t state, sends, records;
};

const char *trace_columns(const struct trace *trace)
{
    return trace->scope.hashes ? "type,sender,sent,state,sends,records" : "type,sender,sent";
}

static bool has_lp(const struct trace *trace, ramify_id id)
{
    size_t low = 0, high = trace->range_count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (trace->ranges[middle].last < id)
            low = middle + 1;
        else
            high = middle;
    }
    return !trace->range_count || (low < trace->range_count && trace->ranges[low].first <= id);
}

/* A finish handler's timers do not count: a scenario that has stopped loses those that fall due
 * while others of its batch go on. */
static struct hashes hash_handler(ramify_lp *lp, const struct virtual_lp *self)
{
    struct hashes hashes = {.state = virtual_digest(lp->model, self, lp->event.to)};
    if (lp->role != ROLE_FINISH)
        hashes.sends = agenda_hash(heap_timers(self->heap));
    for (uint32_t i = 0; i < lp->head.sends; i++) {
        const struct event *event = outbox_at(lp, i);
        const int64_t header[] = {event->time, event->to, event->priority, event->type};
        hashes.sends = hash_bytes(event_payload(event), event_size(event),
                                  hash_bytes(header, sizeof header, hashes.sends));
    }
    for (size_t at = 0; at < lp->effects.size;) {
        const struct effect *effect = (const void *)(lp->effects.data + at);
        const uint32_t header[] = {effect->detail, effect->place.outputs};
        at += effect_size(effect);
        if (effect->kind == EFFECT_RECORD)
            hashes.records = hash_bytes(effect->bytes, effect->size,
                                        hash_bytes(header, sizeof header, hashes.records));
        else if (effect_ends(effect))
            hashes.sends = hash_bytes(&effect->kind, sizeof effect->kind, hashes.sends);
    }
    return hashes;
}

static void append_cell(struct buffer *line, const char *text)
{
    buffer_append_text(line, ",");
    buffer_append_text(line, text);
}

static void append_hash(struct buffer *line, uint64_t hash)
{
    enum { DIGITS = 16 };
    char text[DIGITS + 1] = "";
    for (int i = DIGITS; i--; hash >>= 4)
        text[i] = "0123456789abcdef"[hash & 15];
    append_cell(line, text);
}

/* `hashes` is NULL if the row has no columns for them. */
static void add_row(ramify_lp *lp, const struct hashes *hashes)
{
    struct buffer *line = &lp->line;
    line->size = 0;
    if (lp->role == ROLE_EVENT) {
        buffer_append_text(line, model_event_name(lp->model, lp->event.type).text);
        append_cell(line, count_text(lp->event.sender).text);
        append_cell(line, model_time_text(lp->model, event_send_time(&lp->event)).text);
    } else {
        buffer_append_text(line, lp->role == ROLE_INIT ? "(init),," : "(finish),,");
    }
    if (hashes) {
        append_hash(line, hashes->state);
        append_hash(line, hashes->sends);
        append_hash(line, hashes->records);
    }
    struct effect *row = effect_add(lp, EFFECT_TRACE, line->size + 1);
    row->place.outputs = 0;
    memcpy(row->bytes, line->data, line->size);
}

/* A total is rounded to a double, so a term has only 32 bits. The time and the sender are in it,
 * since an event that changes nothing still counts in the digest. */
static void add_to_slice(const struct slice *slice, ramify_lp *lp, struct hashes hashes)
{
    const uint64_t facts[] = {hashes.state,   hashes.sends,     hashes.records,
                              lp->event.type, lp->event.sender, (uint64_t)lp->event.time};
    ramify_metric(lp, slice->handlers, 1);
    ramify_metric(lp, slice->sum, (uint32_t)hash_bytes(facts, sizeof facts, 0));
}

void trace_handler(const struct trace *trace, ramify_lp *lp, const struct virtual_lp *self)
{
    ramify_time time = lp->event.time;
    bool is_early = time < trace->from;
    bool is_late = time >= trace->until && trace->until != TIME_NEVER;
    bool has_row = trace_has_rows(trace) && !is_early && !is_late &&
                   (lp->role == ROLE_EVENT || trace->scope.hashes);
    if (!(has_row || trace->slice_count) || !has_lp(trace, lp->event.to))
        return;
    struct hashes hashes = {0};
    if (trace->scope.hashes || trace->slice_count)
        hashes = hash_handler(lp, self);
    if (has_row)
        add_row(lp, trace->scope.hashes ? &hashes : NULL);
    if (!trace->slice_count)
        return;
    ramify_time slice = is_early  ? 0
                        : is_late ? trace->slice_count + 1
                                  : 1 + (time - trace->from) / trace->slice_ticks;
    add_to_slice(&trace->slices[slice], lp, hashes);
}

#include "replica/filter.h"

#include <stdlib.h>
#include <string.h>

#include "kernel/engine/route.h"
#include "kernel/model/sets.h"

/* Settled events kept for comparison: a floor, and more for each LP or pending event. That is
 * beyond the lag at which a replica asks for a catch-up, and in proportion to the rank's other
 * memory. */
enum { LEAST_KEPT = 4096, KEPT_PER_ITEM = 4 };

struct source *filter_source(struct filter *filter, int part)
{
    if (!map_get(&filter->places, (uint64_t)part)) {
        *APPEND(&filter->sources) =
            (struct source){.part = part,
                            .audit_only = part == filter->engine->directory.part,
                            .lookahead = TIME_NEVER};
        map_set(&filter->places, (uint64_t)part, filter->sources.count);
    }
    return &filter->sources.items[map_get(&filter->places, (uint64_t)part) - 1];
}

static struct vtime lead_of(const struct source *source)
{
    return vtime_max(source->progress[CON], source->progress[OPT]);
}

static void hand_over(struct filter *filter, const struct copy *copy, set_id set)
{
    struct event event = event_copy(filter->engine->pool, &copy->event);
    event.set = set;
    route_arrival(filter->engine, &event);
}

static void dispute(struct filter *filter, const struct copy *copy, set_id one, set_id other)
{
    struct engine *engine = filter->engine;
    struct dispute dispute = {copy->event, engine->time->rounds.epoch + 1 + EPOCHS_TO_ARRIVE};
    dispute.event.set = set_unite(engine->model, set_subtract(engine->model, one, other),
                                  set_subtract(engine->model, other, one));
    *APPEND(&filter->disputes) = dispute;
}

/* Makes the kernel's view of the event `wanted`. CON is only ever given more. */
static void deliver(struct filter *filter, const struct source *source, struct copy *copy,
                    set_id wanted)
{
    struct engine *engine = filter->engine;
    set_id given = copy->event.set;
    if (wanted == given || source->audit_only ||
        vtime_before(event_vtime(&copy->event), filter->skip_before))
        return;
    if (engine_is_primary(engine)) {
        copy->event.token = 0;
        copy->event.set = set_unite(engine->model, given, wanted);
        if (copy->event.set != given)
            hand_over(filter, copy, set_subtract(engine->model, wanted, given));
        return;
    }
    /* The OPT replicas have committed past this by their own GVT, and CON says otherwise. A spatial
     * model has no such GVT, and its late publications are left to the engine. */
    if (vtime_before(event_vtime(&copy->event), engine->time->safe) && !engine->model->dimensions) {
        dispute(filter, copy, given, wanted);
        return;
    }
    if (given != SET_NONE) {
        struct event anti = event_anti(&copy->event);
        route_arrival(engine, &anti);
        filter->retracted += !set_within(engine->model, given, wanted);
    }
    copy->event.set = wanted;
    copy->event.token = history_new_token(&engine->history);
    if (wanted != SET_NONE)
        hand_over(filter, copy, wanted);
}

static void deliver_unsettled(struct filter *filter, const struct source *source, struct copy *copy)
{
    set_id wanted = copy->sent[CON];
    if (!engine_is_primary(filter->engine))
        wanted = set_unite(filter->engine->model, wanted, copy->sent[OPT]);
    if (!copy->settled)
        deliver(filter, source, copy, wanted);
}

static void retract(struct filter *filter, struct source *source, uint32_t token)
{
    set_id set;
    struct copy *copy = copies_take_token(source, token, &set);
    if (!copy)
        return;
    copy->sent[OPT] = set_subtract(filter->engine->model, copy->sent[OPT], set);
    deliver_unsettled(filter, source, copy);
    if (copy->sent[CON] == SET_NONE && copy->sent[OPT] == SET_NONE && copy->event.set == SET_NONE)
        copies_discard(filter->engine->pool, source, copy);
}

void filter_take(struct filter *filter, struct source *source, enum side side,
                 const struct event *event, struct vtime cause)
{
    struct engine *engine = filter->engine;
    set_id set = event->set;
    if (event->form & FORM_ANTI) {
        retract(filter, source, event->token);
        return;
    }
    struct copy *copy = copies_find_or_add(filter->engine->pool, source, event, cause);
    if (event->token)
        copies_add_token(source, copy, event->token, set);
    copy->sent[side] = set_unite(engine->model, copy->sent[side], set);
    /* The leader has passed this cause, so this is a wrong speculation, or the second copy of a
     * forgotten event, and is never delivered. Other unsettled causes are later, so it tops the
     * heap. */
    if (!copy->settled && vtime_before(cause, lead_of(source)))
        copies_settle_first(source);
    filter->filtered += copy->settled || copy->sent[!side] != SET_NONE;
    deliver_unsettled(filter, source, copy);
}

/* Replicas may send a publication to different LPs, beyond those that hear it. */
static void compare(struct filter *filter, const struct source *source, const struct copy *copy)
{
    set_id con = copy->sent[CON], opt = copy->sent[OPT];
    if (con != opt && !(copy->event.form & FORM_PUBLISHED) &&
        !vtime_before(copy->cause, source->compared_from))
        dispute(filter, copy, con, opt);
}

static void advance(struct filter *filter, struct source *source, enum side side,
                    struct claim claim)
{
    source->progress[side] = claim.progress;
    source->compared_from = vtime_max(source->compared_from, claim.needs);
    while (source->unsettled.count &&
           vtime_before(source->unsettled.items[0]->cause, claim.progress)) {
        struct copy *copy = copies_settle_first(source);
        deliver(filter, source, copy, copy->sent[side]);
    }
    struct vtime both = vtime_min(source->progress[CON], source->progress[OPT]);
    while (source->oldest && vtime_before(source->oldest->cause, both)) {
        compare(filter, source, source->oldest);
        copies_drop_oldest(filter->engine->pool, source);
    }
}

static bool admit_claim(struct filter *filter, struct source *source, enum side side)
{
    struct claim *claims = source->waiting[side].items;
    if (!source->waiting[side].count || vtime_before(source->progress[!side], claims->needs))
        return false;
    advance(filter, source, side, *claims);
    memmove(claims, claims + 1, --source->waiting[side].count * sizeof *claims);
    return true;
}

void filter_claim(struct filter *filter, struct source *source, enum side side, struct claim claim)
{
    /* A newer claim replaces the last one, if both need the same. */
    size_t count = source->waiting[side].count;
    if (count && !vtime_before(source->waiting[side].items[count - 1].needs, claim.needs))
        source->waiting[side].count--;
    *APPEND(&source->waiting[side]) = claim;
    while (admit_claim(filter, source, CON) || admit_claim(filter, source, OPT))
        continue;
}

/* A late second copy is recognised by its cause, which is before the leader's progress. So settled
 * events serve only to check determinism, and a replica that is this far behind will skip them
 * anyway. */
static size_t most_kept(const struct filter *filter)
{
    const struct engine *engine = filter->engine;
    if (engine_memory(engine) > engine->memory.threshold)
        return 0;
    size_t items = engine->directory.residents + engine->pending.count;
    return LEAST_KEPT + KEPT_PER_ITEM * (items + filter->lag);
}

void filter_forget_surplus(struct filter *filter)
{
    size_t most = most_kept(filter);
    for (size_t i = 0; i < filter->sources.count; i++) {
        struct source *source = &filter->sources.items[i];
        while (source->settled > most) {
            source->compared_from =
                vtime_max(source->compared_from, vtime_after(source->oldest->cause, 0));
            copies_drop_oldest(filter->engine->pool, source);
        }
    }
}

struct vtime filter_bound(const struct filter *filter)
{
    struct vtime bound = VTIME_NEVER;
    for (size_t i = 0; i < filter->sources.count; i++) {
        const struct source *source = &filter->sources.items[i];
        bound = vtime_min(bound, vtime_after(lead_of(source), source->lookahead));
    }
    return bound;
}

void filter_contribute(const struct filter *filter, struct round *mine)
{
    ramify_time limit = filter->engine->time->limit;
    for (size_t i = 0; i < filter->sources.count; i++) {
        const struct source *source = &filter->sources.items[i];
        const struct copy *first = source->unsettled.count ? source->unsettled.items[0] : NULL;
        if (first)
            round_include(mine, vtime_after(first->cause, source->lookahead));
        if ((first && first->cause.time < limit) ||
            (source->oldest && source->oldest->cause.time < limit))
            mine->flags |= ROUND_UNFINISHED;
    }
    if (filter->disputes.count)
        mine->flags |= ROUND_UNFINISHED;
}

/* Replicas stop running a failed scenario at different times, so the verdict waits for that news: a
 * round for the failure to be committed, and then its way here. */
void filter_judge(struct filter *filter)
{
    struct engine *engine = filter->engine;
    size_t judged = 0;
    for (; judged < filter->disputes.count &&
           filter->disputes.items[judged].judged_at <= engine->time->rounds.epoch;
         judged++) {
        const struct event *event = &filter->disputes.items[judged].event;
        ramify_time sent = event_send_time(event);
        if (!set_within(engine->model, event->set,
                        endings_at(&engine->output->endings, sent).failed))
            console_abort(
                engine->console, STATUS_FAILED,
                "the model is not deterministic: the replicas disagree on an event of type "
                "%s that LP %u sent at time %s to LP %u; run it with --check to find the "
                "cause",
                model_event_name(engine->model, event->type).text, event->sender,
                model_time_text(engine->model, sent).text, event->to);
    }
    filter->disputes.count -= judged;
    if (judged)
        memmove(filter->disputes.items, filter->disputes.items + judged,
                filter->disputes.count * sizeof *filter->disputes.items);
}

void filter_mark_sets(const struct filter *filter, struct set_marks *marks)
{
    for (size_t i = 0; i < filter->sources.count; i++)
        copies_mark_sets(&filter->sources.items[i], marks);
    for (size_t i = 0; i < filter->disputes.count; i++)
        set_mark(marks, filter->disputes.items[i].event.set);
}

void filter_release(struct filter *filter)
{
    for (size_t i = 0; i < filter->sources.count; i++) {
        copies_release(filter->engine->pool, &filter->sources.items[i]);
        free(filter->sources.items[i].waiting[CON].items);
        free(filter->sources.items[i].waiting[OPT].items);
    }
    free(filter->sources.items);
    free(filter->disputes.items);
    map_release(&filter->places);
}

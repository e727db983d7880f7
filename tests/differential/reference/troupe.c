#include "tests/differential/reference/troupe.h"

#include <string.h>

#include "tests/differential/reference/world.h"

enum { ANY = -1 };

static struct troupe *troupe_of(ramify_lp *lp)
{
    return &((struct process *)lp)->troupe;
}

static bool comes_before(const struct performer *a, const struct performer *b)
{
    const struct act *one = &a->player.act, *other = &b->player.act;
    if (a->phase == WAITING && one->kind == ACT_ACQUIRE && one->priority != other->priority) {
        return one->priority < other->priority;
    }
    return a->ticket < b->ticket;
}

/* Finds the first that is ready if `kind` is ANY, or else the first that waits in such an act. */
static struct performer *search(const struct troupe *troupe, int kind, int which, int *count)
{
    struct performer *first = NULL;
    for (size_t i = 0; i < troupe->count; i++) {
        struct performer *one = troupe->performers[i];
        bool waits = one->phase == WAITING && (int)one->player.act.kind == kind &&
                     (which == ANY || one->player.act.which == which);
        if (kind == ANY ? one->phase == READY : waits) {
            first = !first || comes_before(one, first) ? one : first;
            ++*count;
        }
    }
    return first;
}

static struct performer *first_of(const struct troupe *troupe, int kind, int which)
{
    return search(troupe, kind, which, &(int){0});
}

static void wake(ramify_lp *lp, struct performer *one, int outcome)
{
    struct troupe *troupe = troupe_of(lp);
    if (!troupe->in_event && !first_of(troupe, ANY, ANY)) {
        reference_operations.set_timer(lp, RAMIFY_FIRST_PROCESS_TIMER, 0, RAMIFY_PROCESS_EVENT, 0);
    }
    if (one->timer) {
        world_cancel((struct process *)lp, one->timer);
    }
    one->timer = 0;
    one->phase = READY;
    one->outcome = outcome;
    one->ticket = ++troupe->tickets;
}

static int in_use(const struct troupe *troupe, int resource)
{
    int units = 0;
    for (size_t i = 0; i < troupe->count; i++) {
        units += troupe->performers[i]->held[resource];
    }
    return units;
}

/* Gives the player what it asks for, if there is enough. */
static bool grant(struct troupe *troupe, struct performer *one)
{
    int resource = one->player.act.which, units = one->player.act.units;
    if (in_use(troupe, resource) + units > 1 + resource + troupe->more_capacity[resource]) {
        return false;
    }
    if (!one->held[resource]) {
        one->held_since[resource] = ++troupe->tickets;
    }
    one->held[resource] += units;
    return true;
}

static void serve(ramify_lp *lp, int resource)
{
    for (struct performer *first;
         (first = first_of(troupe_of(lp), ACT_ACQUIRE, resource)) && grant(troupe_of(lp), first);) {
        wake(lp, first, RAMIFY_DONE);
    }
}

static void stop_waiting(ramify_lp *lp, struct performer *one, int outcome)
{
    wake(lp, one, outcome);
    for (int resource = 0; resource < RESOURCES; resource++) {
        serve(lp, resource);
    }
}

static bool put(ramify_lp *lp, uint64_t item)
{
    struct troupe *troupe = troupe_of(lp);
    struct performer *taker = first_of(troupe, ACT_TAKE, ANY);
    if (taker) {
        taker->player.item = item;
        wake(lp, taker, RAMIFY_DONE);
    } else if (troupe->item_count < STORE_CAPACITY) {
        troupe->items[troupe->item_count++] = item;
    } else {
        return false;
    }
    return true;
}

static bool take(ramify_lp *lp, struct performer *one)
{
    struct troupe *troupe = troupe_of(lp);
    if (!troupe->item_count) {
        return false;
    }
    one->player.item = troupe->items[0];
    memmove(troupe->items, troupe->items + 1, (size_t)--troupe->item_count * sizeof(uint64_t));
    struct performer *putter = first_of(troupe, ACT_PUT, ANY);
    if (putter) {
        put(lp, putter->player.item);
        wake(lp, putter, RAMIFY_DONE);
    }
    return true;
}

static void start(ramify_lp *lp, const struct player *parent)
{
    struct troupe *troupe = troupe_of(lp);
    struct performer *child = must_allocate(1, sizeof *child);
    *child = (struct performer){script_child(parent), .phase = RUNNING};
    void *grown = realloc((void *)troupe->performers, (troupe->count + 1) * sizeof(void *));
    MUST(grown);
    troupe->performers = (struct performer **)grown;
    troupe->performers[troupe->count++] = troupe->acquaintances[parent->act.which] = child;
    wake(lp, child, RAMIFY_DONE);
}

static bool interrupt(ramify_lp *lp, struct performer *target)
{
    if (target && target->phase == WAITING) {
        stop_waiting(lp, target, RAMIFY_INTERRUPTED);
    } else if (target) {
        target->interrupts++;
    }
    return target && target->phase != ENDED;
}

/* Returns whether the act came to anything. */
static bool do_at_once(ramify_lp *lp, const struct player *player)
{
    struct troupe *troupe = troupe_of(lp);
    int which = player->act.which;
    switch (player->act.kind) {
    case ACT_START:
        start(lp, player);
        return true;
    case ACT_INTERRUPT:
        return interrupt(lp, troupe->acquaintances[which]);
    case ACT_NOTIFY:
        for (struct performer *one; (one = first_of(troupe, ACT_AWAIT, ANY));) {
            wake(lp, one, RAMIFY_DONE);
        }
        return true;
    case ACT_RESIZE:
        troupe->more_capacity[which] = player->act.units - (1 + which);
        serve(lp, which);
        return true;
    default:
        return put(lp, player->item);
    }
}

static bool need_not_wait(ramify_lp *lp, struct performer *one)
{
    const struct act *act = &one->player.act;
    if (act->kind == ACT_ACQUIRE) {
        const struct performer *first = first_of(troupe_of(lp), ACT_ACQUIRE, act->which);
        return (!first || act->priority < first->player.act.priority) && grant(troupe_of(lp), one);
    }
    return act->kind == ACT_TAKE ? take(lp, one)
                                 : act->kind == ACT_PUT && put(lp, one->player.item);
}

static void try_waiting(ramify_lp *lp, struct performer *one, size_t index)
{
    const struct act *act = &one->player.act;
    if (one->interrupts) {
        one->interrupts--;
        one->outcome = RAMIFY_INTERRUPTED;
    } else if (need_not_wait(lp, one)) {
        one->outcome = RAMIFY_DONE;
    } else if (act->time == 0 && act->kind != ACT_HOLD) {
        one->outcome = RAMIFY_TIMED_OUT;
    } else {
        one->phase = WAITING;
        one->ticket = ++troupe_of(lp)->tickets;
    }
    if (one->phase == WAITING && act->time != RAMIFY_FOREVER) {
        one->timer = RAMIFY_FIRST_PROCESS_TIMER + (uint32_t)one->ticket;
        reference_operations.set_timer(lp, one->timer, act->time, RAMIFY_PROCESS_EVENT, index + 1);
    }
}

static void end(ramify_lp *lp, struct performer *one)
{
    one->phase = ENDED;
    for (int round = 0; round < RESOURCES; round++) {
        int latest = 0;
        for (int i = 0; i < RESOURCES; i++) {
            latest = one->held_since[i] > one->held_since[latest] ? i : latest;
        }
        one->held[latest] = 0;
        one->held_since[latest] = 0;
        serve(lp, latest);
    }
}

static void run(ramify_lp *lp, struct performer *one)
{
    struct troupe *troupe = troupe_of(lp);
    const struct act *act = &one->player.act;
    size_t index = 0;
    while (troupe->performers[index] != one) {
        index++;
    }
    for (one->phase = RUNNING; one->phase == RUNNING;) {
        script_advance(((struct process *)lp)->world->blueprint, &troupe->scene, &one->player,
                       one->outcome);
        if (act->kind == ACT_END) {
            end(lp, one);
        } else if (act->kind == ACT_RELEASE) {
            one->held[act->which] -= act->units;
            one->outcome = RAMIFY_DONE;
            serve(lp, act->which);
        } else if (act->kind >= ACT_START) {
            one->outcome = do_at_once(lp, &one->player) ? RAMIFY_DONE : RAMIFY_TIMED_OUT;
        } else {
            try_waiting(lp, one, index);
        }
    }
}

static uint64_t describe(const struct troupe *troupe)
{
    uint64_t alive = 0;
    for (size_t i = 0; i < troupe->count; i++) {
        alive += troupe->performers[i]->phase != ENDED;
    }
    uint64_t hash = mix(troupe->scene.hash, alive);
    for (int i = 0; i < RESOURCES; i++) {
        int waiting = 0;
        search(troupe, ACT_ACQUIRE, i, &waiting);
        hash = mix(mix(hash, (uint64_t)in_use(troupe, i)), (uint64_t)waiting);
    }
    return hash;
}

// NOLINTNEXTLINE(readability-non-const-parameter): the kernel's side writes to `block`.
uint64_t troupe_perform(ramify_lp *lp, ramify_handle *block, const ramify_event *event,
                        uint64_t hash)
{
    (void)block;
    struct troupe *troupe = troupe_of(lp);
    troupe->scene.hash = hash;
    troupe->in_event = event;
    if (!event || event->type != RAMIFY_PROCESS_EVENT) {
        struct player cue = script_cue(&troupe->scene);
        troupe->scene.hash += !do_at_once(lp, &cue);
    } else if (*(const uint64_t *)event->payload) {
        struct performer *one = troupe->performers[*(const uint64_t *)event->payload - 1];
        stop_waiting(lp, one, one->player.act.kind == ACT_HOLD ? RAMIFY_DONE : RAMIFY_TIMED_OUT);
    }
    for (struct performer *one; event && (one = first_of(troupe, ANY, ANY));) {
        run(lp, one);
    }
    return describe(troupe);
}

void troupe_release(struct troupe *troupe)
{
    while (troupe->count) {
        free(troupe->performers[--troupe->count]);
    }
    free((void *)troupe->performers);
}

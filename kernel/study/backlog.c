#include "kernel/study/backlog.h"

#include <stdlib.h>

/* A slice twice as wide has paid if it took less than this share of the events per option. */
static const double PAYING_COST = 0.75;
enum { TRUSTED_WIDENING = 4, WIDEST_SLICE = 1 << 30 };

static void count_user(struct backlog *backlog, struct cut cut, int change)
{
    if (!cut.id)
        return;
    uint64_t users = map_get(&backlog->users, cut.id) + (uint64_t)change;
    map_set(&backlog->users, cut.id, users);
    if (!users)
        *APPEND(&backlog->unused) = cut;
}

uint32_t job_replication(const struct job *job)
{
    return batch_find(&job->batch, KEY_OF_REPLICATIONS)->first;
}

static void set_scenarios(struct backlog *backlog, struct job *job, uint64_t scenarios)
{
    uint32_t replication = job_replication(job);
    map_set(&backlog->known, replication,
            map_get(&backlog->known, replication) - job->scenarios + scenarios);
    job->scenarios = scenarios;
}

struct job backlog_whole(struct backlog *backlog, uint32_t first, uint32_t end, uint32_t all)
{
    struct job job = {++backlog->last_id, .inherits = true, .share = (double)(end - first) / all,
                      .slicing = {.key = KEY_OF_REPLICATIONS, .width = end - first > 1}};
    *APPEND(&job.batch) = (struct range){KEY_OF_REPLICATIONS, first, end};
    return job;
}

/* Returns a new job for the options of a range that come before `middle`, and leaves the rest. */
static struct job take_front(struct backlog *backlog, struct job *job, uint64_t key,
                             uint32_t middle)
{
    struct range *range = batch_find(&job->batch, key);
    struct job front = {++backlog->last_id, .cut = job->cut, .inherits = job->inherits,
                        .share =
                            job->share * (middle - range->first) / (range->end - range->first)};
    for (size_t i = 0; i < job->batch.count; i++)
        *APPEND(&front.batch) = job->batch.items[i];
    batch_find(&front.batch, key)->end = middle;
    range->first = middle;
    job->share -= front.share;
    job->inherits &= !job->cut.id;
    count_user(backlog, front.cut, 1);
    return front;
}

size_t backlog_count(const struct backlog *backlog, size_t enough)
{
    size_t count = 0;
    for (size_t i = backlog->ready.count; i-- && count < enough;) {
        const struct job *job = &backlog->ready.items[i];
        const struct range *range = batch_find(&job->batch, job->slicing.key);
        count += job->slicing.width ? 1 + (range->end - range->first - 1) / job->slicing.width : 1;
    }
    return count;
}

/* A slice's first option is a multiple of its width, so that its numbers share leading bits. */
struct job backlog_take(struct backlog *backlog)
{
    struct job *top = &backlog->ready.items[backlog->ready.count - 1];
    const struct slicing *slicing = &top->slicing;
    const struct range *range = batch_find(&top->batch, slicing->key);
    uint32_t width = slicing->width;
    while (width > 1 && range->first % width)
        width /= 2;
    bool is_last = !width || range->end - range->first <= width;
    struct job slice =
        is_last ? *top : take_front(backlog, top, slicing->key, range->first + width);
    slice.slice_of = width && slicing->key != KEY_OF_REPLICATIONS ? top->id : 0;
    slice.trusted = slicing->trusted;
    slice.slicing = (struct slicing){0};
    slice.is_stale = false;
    backlog->ready.count -= is_last;
    return slice;
}

void backlog_advance(struct backlog *backlog, struct job *job, struct cut cut, uint64_t scenarios)
{
    count_user(backlog, cut, 1);
    count_user(backlog, job->cut, -1);
    job->cut = cut;
    job->inherits = true;
    set_scenarios(backlog, job, scenarios);
}

void backlog_put(struct backlog *backlog, struct job job)
{
    *APPEND(job.state == JOB_READY ? &backlog->ready : &backlog->parked) = job;
}

/* What is left of the job that this one was dealt out of, or NULL. */
static struct job *find_rest(struct backlog *backlog, const struct job *slice)
{
    for (size_t i = backlog->ready.count; slice->slice_of && i--;)
        if (backlog->ready.items[i].id == slice->slice_of)
            return &backlog->ready.items[i];
    return NULL;
}

static uint32_t width_of(const struct job *slice, uint64_t key)
{
    return (uint32_t)1 << range_bits(*batch_find(&slice->batch, key));
}

/* A slice that was too wide makes the next ones narrower, and the next trial rarer. */
static uint32_t narrow_slices(struct slicing *slicing, const struct job *slice, uint32_t wanted)
{
    uint32_t half = MAX(width_of(slice, slicing->key) / 2, 1);
    slicing->good = MIN(slicing->good, half);
    slicing->width = MIN(slicing->width, MAX(slicing->good, wanted));
    slicing->patience = 2 * slicing->patience + 1;
    slicing->streak = 0;
    slicing->trusted = false;
    return MIN(slicing->width, half);
}

/* A run judges sharing by its latest events, which may not be typical. Whole slices show more. */
static void widen_slices(struct slicing *slicing, uint32_t width, uint64_t executed)
{
    double cost = (double)executed / width;
    if (width > slicing->last_width)
        slicing->trusted = cost < PAYING_COST * slicing->last_cost;
    slicing->last_width = width;
    slicing->last_cost = cost;
    slicing->good = MAX(slicing->good, width);
    if (width < slicing->width || (!slicing->trusted && ++slicing->streak <= slicing->patience))
        return;
    slicing->streak = 0;
    slicing->width = MIN(width * (uint64_t)(slicing->trusted ? TRUSTED_WIDENING : 2), WIDEST_SLICE);
}

/* A runaway tree is explored breadth first, which finds its excess of scenarios soonest. */
static void put_half(struct backlog *backlog, struct job half, bool runaway)
{
    struct job_list *ready = &backlog->ready;
    *APPEND(ready) = half;
    if (!runaway)
        return;
    memmove(ready->items + 1, ready->items, (ready->count - 1) * sizeof half);
    ready->items[0] = half;
}

void backlog_split(struct backlog *backlog, struct job job, const struct verdict *verdict)
{
    struct split split = verdict->split;
    uint64_t key = split.range.key;
    if (!batch_find(&job.batch, key))
        *APPEND(&job.batch) = split.range;
    uint32_t half = width_of(&job, key) / 2, width = split.width ? split.width : half;
    struct job *rest = find_rest(backlog, &job);
    if (rest && rest->slicing.key == key)
        width = narrow_slices(&rest->slicing, &job, width);
    job.id = ++backlog->last_id;
    job.slice_of = 0;
    if (split.width) {
        set_scenarios(backlog, &job, 0);
        job.slicing = (struct slicing){.key = key, .width = width, .patience = 1};
        backlog_put(backlog, job);
        return;
    }
    backlog_advance(backlog, &job, verdict->cut, verdict->scenarios[1]);
    struct job front = take_front(backlog, &job, key, split.range.first + half);
    set_scenarios(backlog, &front, verdict->scenarios[0]);
    put_half(backlog, job, split.runaway);
    put_half(backlog, front, split.runaway);
}

void backlog_finish(struct backlog *backlog, struct job job, const struct verdict *verdict,
                    bool keeps)
{
    struct job *rest = find_rest(backlog, &job);
    /* The last slice keeps the job's id, and may have come back to be sliced by another key. */
    if (rest && batch_find(&job.batch, rest->slicing.key))
        widen_slices(&rest->slicing, width_of(&job, rest->slicing.key), verdict->executed);
    backlog_advance(backlog, &job, verdict->cut, verdict->scenarios[0]);
    job.state = JOB_ENDED;
    if (keeps)
        backlog_put(backlog, job);
    else
        free(job.batch.items);
}

static void release(struct backlog *backlog, enum job_state state)
{
    size_t kept = 0;
    for (size_t i = 0; i < backlog->parked.count; i++) {
        struct job job = backlog->parked.items[i];
        job.state = job.state == state ? JOB_READY : job.state;
        *(job.state == JOB_READY ? APPEND(&backlog->ready) : &backlog->parked.items[kept++]) = job;
    }
    backlog->parked.count = kept;
}

void backlog_release_held(struct backlog *backlog)
{
    release(backlog, JOB_HELD);
}

void backlog_pause_from(struct backlog *backlog, ramify_time time)
{
    for (struct job_list *ready = &backlog->ready; ready->count; ready->count--) {
        struct job top = ready->items[ready->count - 1];
        if (top.cut.gvt < time || top.is_stale)
            return;
        top.state = JOB_PAUSED;
        backlog_put(backlog, top);
    }
}

/* A job that is dealt out in slices is not marked, since each slice would get a cut of its own. */
void backlog_release_paused(struct backlog *backlog, bool are_stale)
{
    struct job_list *ready = &backlog->ready;
    size_t first = ready->count;
    release(backlog, JOB_PAUSED);
    for (size_t low = first, high = ready->count; low + 1 < high; low++, high--) {
        struct job other = ready->items[low];
        ready->items[low] = ready->items[high - 1];
        ready->items[high - 1] = other;
    }
    for (size_t i = 0; are_stale && i < ready->count; i++)
        ready->items[i].is_stale = ready->items[i].cut.id && !ready->items[i].slicing.width;
}

bool backlog_has_paused(const struct backlog *backlog)
{
    bool has = false;
    for (size_t i = backlog->parked.count; !has && i--;)
        has = backlog->parked.items[i].state == JOB_PAUSED;
    return has;
}

/* The init handlers have run at any cut, so time 0 has passed there. */
struct standing *backlog_standings(const struct backlog *backlog, ramify_time streamed,
                                   size_t *count)
{
    *count = backlog->ready.count + backlog->parked.count;
    struct standing *standings = memory_zeroed(*count, sizeof *standings);
    for (size_t i = 0; i < *count; i++) {
        const struct job *job = backlog_job(backlog, i);
        ramify_time earliest = MAX(MAX(job->cut.gvt, job->cut.reached), job->cut.id != 0);
        earliest = job_replication(job) ? earliest : MAX(earliest, streamed);
        standings[i] = (struct standing){
            &job->batch, job->state == JOB_ENDED ? TIME_NEVER : earliest, MAX(job->scenarios, 1)};
    }
    return standings;
}

/* These are whole words, in the order that doc/checkpoints.md gives. */
struct stored_job {
    uint64_t cut;
    ramify_time gvt, reached;
    uint64_t inherits, scenarios;
    double share;
    uint64_t sliced_key, slice_width, ranges;
};

void job_write(const struct job *job, struct buffer *bytes)
{
    struct stored_job stored = {job->cut.id,      job->cut.gvt,       job->cut.reached,
                                job->inherits,    job->scenarios,     job->share,
                                job->slicing.key, job->slicing.width, job->batch.count};
    buffer_put(bytes, &stored, sizeof stored);
    buffer_put(bytes, job->batch.items, job->batch.count * sizeof(struct range));
}

static void write_list(const struct job_list *list, struct buffer *bytes)
{
    for (size_t i = 0; i < list->count; i++)
        job_write(&list->items[i], bytes);
}

void backlog_write(const struct backlog *backlog, struct buffer *bytes)
{
    write_list(&backlog->parked, bytes);
    write_list(&backlog->ready, bytes);
}

static bool is_sound(const struct job *job)
{
    const struct range *seeds = batch_find(&job->batch, KEY_OF_REPLICATIONS);
    uint32_t width = job->slicing.width;
    bool sound = seeds && job->cut.gvt >= 0 && job->cut.reached >= 0 && job->cut.id < INT64_MAX &&
                 job->share >= 0 && job->share <= 1 && !(width & (width - 1)) &&
                 (!width || batch_find(&job->batch, job->slicing.key));
    for (size_t i = 0; sound && i < job->batch.count; i++)
        sound = job->batch.items[i].first < job->batch.items[i].end &&
                job->batch.items[i].end <= INT32_MAX;
    return sound &&
           (job->slicing.key == KEY_OF_REPLICATIONS && width ? width == 1
                                                             : seeds->end == seeds->first + 1);
}

uint32_t backlog_read(struct backlog *backlog, struct reader bytes, int ranks)
{
    uint32_t replications = 0;
    while (bytes.left) {
        struct stored_job stored;
        reader_get(&bytes, &stored, sizeof stored);
        struct job job = {
            ++backlog->last_id, .cut = {stored.cut, {0, ranks}, stored.gvt, stored.reached},
            .slicing = {.key = stored.sliced_key, .width = (uint32_t)stored.slice_width},
            .inherits = stored.inherits, .share = stored.share};
        for (uint64_t i = 0; i < stored.ranges && !bytes.failed; i++)
            reader_get(&bytes, APPEND(&job.batch), sizeof(struct range));
        if (bytes.failed || !is_sound(&job)) {
            free(job.batch.items);
            return 0;
        }
        replications = MAX(replications, batch_find(&job.batch, KEY_OF_REPLICATIONS)->end);
        count_user(backlog, job.cut, 1);
        set_scenarios(backlog, &job, stored.scenarios);
        backlog_put(backlog, job);
    }
    return replications;
}

static void release_list(struct job_list *list)
{
    for (size_t i = 0; i < list->count; i++)
        free(list->items[i].batch.items);
    free(list->items);
}

void backlog_release(struct backlog *backlog)
{
    release_list(&backlog->ready);
    release_list(&backlog->parked);
    map_release(&backlog->users);
    map_release(&backlog->known);
    free(backlog->unused.items);
}

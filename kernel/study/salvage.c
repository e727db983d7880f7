#include "kernel/study/salvage.h"

#include <stdlib.h>

static int compare_words(uint64_t a, uint64_t b)
{
    return (a > b) - (a < b);
}

/* The newest first. */
static int compare_ledgers(const void *left, const void *right)
{
    const struct ledger *a = left, *b = right;
    return a->epoch != b->epoch ? compare_words(b->epoch, a->epoch)
                                : compare_words(b->edition, a->edition);
}

/* By cut, with the newest edition first. */
static int compare_parts(const void *left, const void *right)
{
    const struct found_part *a = left, *b = right;
    const int orders[] = {compare_words(a->label.epoch, b->label.epoch),
                          compare_words(a->label.cut, b->label.cut),
                          compare_words(b->label.edition, a->label.edition),
                          compare_words((uint64_t)a->label.place, (uint64_t)b->label.place)};
    for (size_t i = 0; i < sizeof orders / sizeof *orders; i++)
        if (orders[i])
            return orders[i];
    return a->holder - b->holder;
}

void salvage_add_ledger(struct salvage *salvage, struct ledger ledger)
{
    *APPEND(&salvage->ledgers) = ledger;
    qsort(salvage->ledgers.items, salvage->ledgers.count, sizeof ledger, compare_ledgers);
}

void salvage_add_part(struct salvage *salvage, const struct label *label, int holder)
{
    *APPEND(&salvage->parts) = (struct found_part){*label, holder};
}

/* The index of that part, or of where it would be. */
static size_t find_part(const struct salvage *salvage, struct label label)
{
    struct found_part key = {label, -1};
    size_t low = 0, high = salvage->parts.count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (compare_parts(&salvage->parts.items[middle], &key) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static size_t first_part(const struct salvage *salvage, uint64_t epoch, uint64_t cut)
{
    return find_part(salvage, (struct label){epoch, cut, .edition = LAST_EDITION});
}

/* Either holder of a part may load it, since a loader sends each LP on to its new rank. */
static uint64_t number_cut(struct salvage *salvage, size_t first, size_t end)
{
    const struct found_part *parts = salvage->parts.items;
    uint64_t name = label_name(&parts[first].label);
    if (map_get(&salvage->numbers, name))
        return map_get(&salvage->numbers, name);
    map_set(&salvage->numbers, name, ++salvage->cuts);
    for (size_t i = first; i < end; i++)
        if (i == first || parts[i].label.place != parts[i - 1].label.place)
            *APPEND(&salvage->loads) =
                (struct load){parts[i].holder, parts[i].holder, label_name(&parts[i].label),
                              salvage->cuts, false};
    return salvage->cuts;
}

/* Looks for the newest edition of a run's cut that has a part from each of its holders. The times
 * in `wanted` are those of its last edition, or negative. */
static bool find_edition(struct salvage *salvage, uint64_t epoch, struct cut wanted,
                         struct cut *found)
{
    const struct found_part *parts = salvage->parts.items;
    size_t end = first_part(salvage, epoch, wanted.id + 1);
    for (size_t first = first_part(salvage, epoch, wanted.id), next; first < end; first = next) {
        int places = 0;
        ramify_time written = 0;
        *found = parts[first].label.edition == LAST_EDITION ? wanted : (struct cut){.gvt = -1};
        for (next = first; next < end && parts[next].label.edition == parts[first].label.edition;
             next++) {
            const struct label *label = &parts[next].label;
            places += next == first || label->place != parts[next - 1].label.place;
            written = MAX(written, label->written);
            if (label->gvt >= 0)
                *found = (struct cut){.gvt = label->gvt, .reached = label->reached};
        }
        if (places == wanted.holders.size && found->gvt >= 0 && written <= salvage->transcribed) {
            salvage->written = MAX(salvage->written, written);
            found->id = number_cut(salvage, first, next);
            return true;
        }
    }
    return false;
}

static bool contains(const struct batch *outer, const struct batch *inner)
{
    for (size_t i = 0; i < outer->count; i++) {
        const struct range *range = batch_find(inner, outer->items[i].key);
        if (!range || range->first < outer->items[i].first || range->end > outer->items[i].end)
            return false;
    }
    return true;
}

/* Of the batches that a batch is split into, this one counts the events that they share. */
static bool is_heir(const struct batch *outer, const struct batch *inner)
{
    for (size_t i = 0; i < inner->count; i++) {
        const struct range *range = batch_find(outer, inner->items[i].key);
        if (inner->items[i].key != KEY_OF_REPLICATIONS &&
            inner->items[i].first != (range ? range->first : 0))
            return false;
    }
    return true;
}

static bool try_entry(struct salvage *salvage, uint64_t epoch, const struct ledger_entry *entry,
                      struct job *job)
{
    struct cut own = {entry->serial, entry->team, -1, -1};
    bool has_run = own.id && find_edition(salvage, epoch, own, &job->cut);
    job->inherits = (has_run || entry->job.inherits) && is_heir(&entry->job.batch, &job->batch);
    return has_run ||
           (entry->job.cut.id && find_edition(salvage, epoch, entry->job.cut, &job->cut));
}

/* Returns false if the job has lost its way so far, and starts from nothing. */
static bool find_cut(struct salvage *salvage, const struct ledger_entry *entry, struct job *job)
{
    const struct ledger *newest = salvage->ledgers.items;
    if (try_entry(salvage, newest->epoch, entry, job))
        return true;
    bool had_cut = entry->job.cut.id || newest->alone;
    for (size_t i = 1; had_cut && i < salvage->ledgers.count; i++) {
        const struct ledger *older = &salvage->ledgers.items[i];
        for (size_t j = 0; j < older->entries.count; j++)
            if (contains(&older->entries.items[j].job.batch, &job->batch) &&
                try_entry(salvage, older->epoch, &older->entries.items[j], job))
                return true;
    }
    job->cut = (struct cut){0};
    job->inherits = true;
    return !had_cut;
}

/* Goes through a writer's pieces from its first, for as long as none is missing, and returns how
 * far they reach. If `ranks` is not 0, it has them loaded. */
static ramify_time follow_transcript(struct salvage *salvage, uint64_t epoch, int writer, int ranks)
{
    ramify_time reach = 0;
    for (uint64_t edition = 1;; edition++) {
        struct label label = {epoch, CUT_OF_TRANSCRIPT, edition, .place = writer};
        size_t at = find_part(salvage, label);
        if (at == salvage->parts.count ||
            label_name(&salvage->parts.items[at].label) != label_name(&label))
            return reach;
        reach = salvage->parts.items[at].label.written;
        if (ranks)
            *APPEND(&salvage->loads) =
                (struct load){salvage->parts.items[at].holder, writer % ranks, label_name(&label),
                              (uint64_t)writer, true};
    }
}

/* Every epoch's writers start their transcripts afresh. Returns a ledger of the best one. */
static const struct ledger *choose_transcripts(struct salvage *salvage)
{
    const struct ledger *best = NULL;
    for (size_t i = 0; i < salvage->ledgers.count; i++) {
        const struct ledger *ledger = &salvage->ledgers.items[i];
        ramify_time reach = TIME_NEVER;
        for (int writer = 0; writer < ledger->writers; writer++) {
            ramify_time own = follow_transcript(salvage, ledger->epoch, writer, 0);
            reach = MIN(reach, own);
        }
        best = reach > salvage->transcribed ? ledger : best;
        salvage->transcribed = MAX(salvage->transcribed, reach);
    }
    return best;
}

bool salvage_choose(struct salvage *salvage, int ranks)
{
    const struct ledger *newest = salvage->ledgers.items;
    bool is_whole = salvage->ledgers.count;
    if (salvage->parts.count)
        qsort(salvage->parts.items, salvage->parts.count, sizeof(struct found_part), compare_parts);
    const struct ledger *writing = choose_transcripts(salvage);
    salvage->extremes = (struct cut){.gvt = TIME_NEVER};
    for (size_t i = 0; newest && i < newest->entries.count; i++) {
        struct job job = newest->entries.items[i].job;
        is_whole &= find_cut(salvage, &newest->entries.items[i], &job);
        salvage->extremes.gvt = MIN(salvage->extremes.gvt, job.cut.gvt);
        salvage->extremes.reached = MAX(salvage->extremes.reached, job.cut.reached);
        job_write(&job, &salvage->backlog);
    }
    for (int writer = 0; writing && salvage->written && writer < writing->writers; writer++)
        follow_transcript(salvage, writing->epoch, writer, ranks);
    return is_whole;
}

void salvage_release(struct salvage *salvage)
{
    for (size_t i = 0; i < salvage->ledgers.count; i++)
        ledger_release(&salvage->ledgers.items[i]);
    free(salvage->ledgers.items);
    free(salvage->parts.items);
    free(salvage->loads.items);
    buffer_release(&salvage->backlog);
    map_release(&salvage->numbers);
    *salvage = (struct salvage){0};
}

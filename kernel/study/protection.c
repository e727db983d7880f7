#include "kernel/study/protection.h"

#include <math.h>
#include <stdlib.h>

enum {
    /* Work goes on for at least so many times as long as a cut or a ledger took, which keeps their
     * cost to a few percent. */
    WORK_PER_COST = 40,
    /* A run's first cut is guessed to cost what its start did, but slow init handlers must not put
     * it off for long. Nanoseconds. */
    MOST_GUESSED_COST = 500000000
};

static struct transport *lane_of(const struct protection *protection)
{
    return &protection->vault->view->lanes[LANE_OF_VAULT].transport;
}

static struct assignment *assignment_of(const struct protection *protection)
{
    return rank_assignment(study_rank(protection->study));
}

static struct label label_of(const struct protection *protection, struct cut cut, uint64_t edition)
{
    return (struct label){roster_epoch(&protection->vault->view->roster),
                          cut.id,
                          edition,
                          lane_of(protection)->rank,
                          cut.gvt,
                          cut.reached,
                          protection->transcribed};
}

static int count_children(const struct protection *protection)
{
    const struct transport *lane = lane_of(protection);
    return (2 * lane->rank + 1 < lane->size) + (2 * lane->rank + 2 < lane->size);
}

static void tell_children(struct protection *protection, const struct letter *letter)
{
    for (int i = 1; i <= count_children(protection); i++)
        post_send(&protection->vault->post, 2 * lane_of(protection)->rank + i, letter->kind,
                  letter->content.next, letter->content.left, NULL);
}

/* A holder that has no part of a cut in its depot has loaded none from a checkpoint. */
static void read_demand(struct protection *protection, struct reader *content)
{
    const struct depot *depot = &assignment_of(protection)->depot;
    reader_get(content, &protection->demand, sizeof protection->demand);
    for (protection->needs.count = 0; content->left;) {
        struct need *need = APPEND(&protection->needs);
        reader_get(content, need, sizeof *need);
        if (need->edition == LAST_EDITION && team_has(need->cut.holders, lane_of(protection)->rank))
            vault_put_copy(protection->vault, label_of(protection, need->cut, LAST_EDITION),
                           depot->store, depot_find(depot, need->cut.id));
    }
    protection->owes_answer = true;
    protection->answers = 0;
    protection->last_sent = protection->vault->sent;
}

static int compare_needs(const void *left, const void *right)
{
    uint64_t a = ((const struct need *)left)->cut.id, b = ((const struct need *)right)->cut.id;
    return (a > b) - (a < b);
}

static const struct need *find_need(const struct protection *protection, uint64_t cut)
{
    return protection->needs.count
               ? bsearch(&(struct need){.cut.id = cut}, protection->needs.items,
                         protection->needs.count, sizeof(struct need), compare_needs)
               : NULL;
}

static bool is_needed(const void *context, const struct label *label)
{
    const struct protection *protection = context;
    if (label->epoch != roster_epoch(&protection->vault->view->roster))
        return false;
    if (label->cut == CUT_OF_LEDGER)
        return label->edition >= protection->demand.edition;
    if (label->cut == CUT_OF_TRANSCRIPT)
        return true;
    const struct need *need = find_need(protection, label->cut);
    return need ? label->edition >= need->edition : label->cut > protection->demand.last_serial;
}

static void note_stable(struct protection *protection)
{
    const struct need *own = find_need(protection, protection->spares.serial);
    protection->spares.stable = own ? own->edition : 0;
    if (protection->needs.count)
        vault_sift(protection->vault, is_needed, protection);
}

void protection_read(struct protection *protection, struct letter *letter)
{
    if (letter->kind == LETTER_EDITION) {
        uint64_t serial = reader_word(&letter->content);
        map_set(&protection->editions, serial, reader_word(&letter->content));
        protection->has_new_edition = true;
    } else if (letter->kind == LETTER_SECURED) {
        protection->answers++;
    } else if (letter->kind == LETTER_SECURE) {
        tell_children(protection, letter);
        read_demand(protection, &letter->content);
    } else if (letter->kind == LETTER_STABLE) {
        tell_children(protection, letter);
        note_stable(protection);
    }
}

/* Returns false if the study has nothing to list yet. */
static bool write_ledger(struct protection *protection, struct ledger *ledger)
{
    if (!study_list_batches(protection->study, ledger))
        return false;
    struct buffer bytes = {0};
    struct parcel parcel = {0};
    ledger->epoch = roster_epoch(&protection->vault->view->roster);
    ledger->edition = protection->demand.edition + 1;
    ledger_write(ledger, &bytes);
    parcel_add(&protection->vault->store, &parcel, bytes.data, bytes.size);
    vault_put(protection->vault, label_of(protection, (struct cut){0}, ledger->edition), &parcel);
    buffer_release(&bytes);
    return true;
}

static void send_demand(struct protection *protection, const struct ledger *ledger)
{
    struct map editions = {0};
    struct buffer letter = {0};
    buffer_put(&letter, &(struct demand){ledger->edition, ledger->last_serial},
               sizeof(struct demand));
    for (size_t i = 0; i < ledger->entries.count; i++) {
        const struct ledger_entry *entry = &ledger->entries.items[i];
        struct need running = {{.id = entry->serial},
                               map_get(&protection->editions, entry->serial)};
        struct need start = {entry->job.cut, LAST_EDITION};
        if (running.cut.id) {
            buffer_put(&letter, &running, sizeof running);
            map_set(&editions, entry->serial, running.edition);
        }
        if (start.cut.id)
            buffer_put(&letter, &start, sizeof start);
    }
    map_release(&protection->editions);
    protection->editions = editions;
    qsort(letter.data + sizeof(struct demand),
          (letter.size - sizeof(struct demand)) / sizeof(struct need), sizeof(struct need),
          compare_needs);
    post_send(&protection->vault->post, 0, LETTER_SECURE, letter.data, letter.size, NULL);
    buffer_release(&letter);
}

/* A depot must keep a ledger's cuts until its rank has copied them. */
static void lead(struct protection *protection, uint64_t now)
{
    uint64_t revision = study_revision(protection->study);
    bool is_due = revision != protection->revision &&
                  now - protection->written_at >= WORK_PER_COST * protection->ledger_cost;
    if (protection->is_under_way || !(is_due || protection->has_new_edition))
        return;
    struct ledger ledger = {0};
    protection->revision = revision;
    protection->has_new_edition = false;
    if (write_ledger(protection, &ledger)) {
        send_demand(protection, &ledger);
        protection->written_at = now;
        protection->is_under_way = true;
        study_keep_cuts(protection->study);
    }
    ledger_release(&ledger);
}

static void answer(struct protection *protection, uint64_t now)
{
    int place = lane_of(protection)->rank;
    if (!protection->owes_answer || protection->answers < count_children(protection) ||
        protection->vault->kept < protection->last_sent)
        return;
    protection->owes_answer = false;
    post_send(&protection->vault->post, (place - 1) / 2, place ? LETTER_SECURED : LETTER_STABLE,
              NULL, 0, NULL);
    if (place)
        return;
    protection->is_under_way = false;
    protection->ledger_cost = now - protection->written_at;
    study_note_stable(protection->study, protection->revision);
}

/* It goes to the keeper ahead of the cuts that need it. */
static void take_transcript(struct protection *protection)
{
    struct survival *survival = &assignment_of(protection)->survival;
    if (survival->transcribed == protection->transcribed)
        return;
    protection->transcribed = survival->transcribed;
    if (lane_of(protection)->rank < rank_writers(study_rank(protection->study)))
        vault_put(protection->vault,
                  label_of(protection, (struct cut){.id = CUT_OF_TRANSCRIPT}, ++protection->pieces),
                  &survival->transcript);
}

static void take_spare(struct protection *protection)
{
    struct spare *spare = &assignment_of(protection)->survival.spare;
    if (spare->made == protection->spares.taken)
        return;
    vault_put(protection->vault,
              label_of(protection,
                       (struct cut){protection->spares.serial, .gvt = spare->gvt,
                                    .reached = spare->reached},
                       spare->made),
              &spare->parcel);
    protection->spares.taken = spare->made;
    protection->spares.last_sent = protection->vault->sent;
}

/* Young's rule (1974) gives the period that loses least, from the cost of a cut and the mean time
 * between failures. The best guess of the latter is the time that the ranks have lasted. */
static double period_of_cuts(const struct protection *protection, uint64_t now)
{
    double given = rank_survival_terms(study_rank(protection->study)).cut_seconds;
    double cost = (double)protection->spares.cost, lasted = (double)(now - protection->began_at);
    return given > 0 ? 1e9 * given : MAX(WORK_PER_COST * cost, sqrt(2 * cost * lasted));
}

/* On a team's first rank. A cut waits until the one before is stable, so no more than two are held.
 */
static void time_spares(struct protection *protection, uint64_t now)
{
    struct spares *spares = &protection->spares;
    struct spare *spare = &assignment_of(protection)->survival.spare;
    if (spare->whole > spares->reported) {
        uint64_t letter[] = {spares->serial, spares->reported = spare->whole};
        post_send(&protection->vault->post, 0, LETTER_EDITION, letter, sizeof letter, NULL);
    }
    if (spare->is_wanted || spare->made > spare->whole)
        return;
    if (spares->is_timing && protection->vault->kept >= spares->last_sent) {
        spares->is_timing = false;
        spares->cost = now - spares->asked_at;
        spares->rested_at = now;
    }
    if (!spares->is_timing && spares->stable >= spares->taken && !study_rests(protection->study) &&
        (double)(now - spares->rested_at) >= period_of_cuts(protection, now)) {
        spare->is_wanted = spares->is_timing = true;
        spares->asked_at = now;
    }
}

void protection_step(struct protection *protection, uint64_t before)
{
    struct transport *lane = lane_of(protection);
    struct spares *spares = &protection->spares;
    const struct order *order = &assignment_of(protection)->order;
    enum phase phase = rank_phase(study_rank(protection->study));
    if (lane->size == 1)
        return;
    if (spares->serial != order->serial)
        *spares = (struct spares){order->serial, .asked_at = before};
    protection->began_at = protection->began_at ? protection->began_at : before;
    take_transcript(protection);
    take_spare(protection);
    if (phase == PHASE_SETUP) {
        spares->asked_at = before;
    } else if (phase == PHASE_RUN && !spares->rested_at) {
        spares->cost = MIN(before - spares->asked_at, MOST_GUESSED_COST);
        spares->rested_at = before;
    } else if (phase == PHASE_RUN && lane->rank == order->team.first) {
        time_spares(protection, before);
    }
    if (lane->rank == 0)
        lead(protection, before);
    answer(protection, before);
}

void protection_salvage(struct protection *protection)
{
    struct assignment *assignment = assignment_of(protection);
    struct depot *depot = &assignment->depot;
    struct ledger ledger = {0};
    take_transcript(protection);
    if (protection->spares.serial == assignment->order.serial)
        take_spare(protection);
    if (lane_of(protection)->rank == 0)
        write_ledger(protection, &ledger);
    ledger_release(&ledger);
    while (depot->count) {
        struct cut cut = {depot->items->id, .gvt = -1, .reached = -1};
        if (cut.id != DEPOT_OF_BACKLOG)
            vault_put_copy(
                protection->vault,
                label_of(protection,
                         cut.id == assignment->verdict.cut.id ? assignment->verdict.cut : cut,
                         LAST_EDITION),
                depot->store, &depot->items->parcel);
        depot_drop(depot, cut.id);
    }
}

void protection_release(struct protection *protection)
{
    free(protection->needs.items);
    map_release(&protection->editions);
    *protection = (struct protection){.vault = protection->vault};
}

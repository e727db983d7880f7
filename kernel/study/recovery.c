#include "kernel/study/recovery.h"

#include <stdlib.h>

#include "kernel/run/continuity.h"

void recovery_begin(struct recovery *recovery)
{
    struct vault *vault = recovery->vault;
    struct buffer letter = {0}, scratch = {0};
    recovery->has_plan = false;
    recovery->inventories = 0;
    salvage_release(&recovery->salvage);
    buffer_put(&letter, &recovery->comeback.past, sizeof(struct past));
    /* A vault whose store has failed may hold a part with a block missing. */
    for (size_t i = 0; i < vault->holdings.count && !vault->console.error; i++) {
        const struct label *label = &vault->holdings.items[i].label;
        const struct stored_block *block = vault_find(vault, label)->items;
        buffer_put(&letter, label, sizeof *label);
        if (label->cut == CUT_OF_LEDGER) {
            struct reader bytes = parcel_read(&vault->store, block, 0, block->size, &scratch);
            buffer_put(&letter, bytes.next, bytes.left);
        }
    }
    post_send(&vault->post, 0, LETTER_INVENTORY, letter.data, letter.size, NULL);
    buffer_release(&letter);
    buffer_release(&scratch);
}

/* A checkpoint on disk is likely to be further on than a batch that has to start again. */
static enum comeback_source choose_source(const struct recovery *recovery, bool is_whole)
{
    const struct ledger *newest = recovery->salvage.ledgers.items;
    if (recovery->comeback.past.origin < 0)
        return AS_LAUNCHED;
    if (is_whole)
        return FROM_MEMORY;
    if (recovery->saves_in && rank_can_resume(recovery->saves_in))
        return FROM_FOLDER;
    return newest && !newest->alone && !recovery->resumes ? FROM_MEMORY : AS_LAUNCHED;
}

static void send_plans(struct recovery *recovery)
{
    struct salvage *salvage = &recovery->salvage;
    struct comeback comeback = {.past = recovery->comeback.past};
    comeback.past.recoveries++;
    comeback.source = choose_source(recovery, salvage_choose(salvage, recovery->inventories));
    bool from_memory = comeback.source == FROM_MEMORY;
    if (from_memory) {
        comeback.in_batches = !salvage->ledgers.items->alone;
        comeback.written = salvage->written;
        comeback.gvt = salvage->extremes.gvt;
        comeback.reached = salvage->extremes.reached;
    }
    for (int place = 0; place < recovery->inventories; place++) {
        struct buffer letter = {0};
        buffer_put(&letter, &comeback, sizeof comeback);
        buffer_put_text(&letter, from_memory ? salvage->ledgers.items->manifest : "");
        buffer_put_word(&letter, place ? 0 : salvage->backlog.size);
        buffer_put(&letter, salvage->backlog.data, place ? 0 : salvage->backlog.size);
        for (size_t i = 0; from_memory && i < salvage->loads.count; i++)
            if (salvage->loads.items[i].holder == place || salvage->loads.items[i].loader == place)
                buffer_put(&letter, &salvage->loads.items[i], sizeof(struct load));
        post_send(&recovery->vault->post, place, LETTER_PLAN, letter.data, letter.size, NULL);
        buffer_release(&letter);
    }
}

static void pool(struct past *past, const struct past *more)
{
    past->recoveries = MAX(past->recoveries, more->recoveries);
    past->origin = MAX(past->origin, more->origin);
    past->printed = MAX(past->printed, more->printed);
    past->directions.pauses |= more->directions.pauses;
    past->directions.has_continued |= more->directions.has_continued;
}

static void read_inventory(struct recovery *recovery, struct letter *letter)
{
    struct past theirs;
    reader_get(&letter->content, &theirs, sizeof theirs);
    pool(&recovery->comeback.past, &theirs);
    while (letter->content.left) {
        struct label label;
        reader_get(&letter->content, &label, sizeof label);
        if (label.cut == CUT_OF_LEDGER)
            salvage_add_ledger(&recovery->salvage, ledger_read(&letter->content));
        else
            salvage_add_part(&recovery->salvage, &label, letter->from);
    }
    if (++recovery->inventories == roster_size(&recovery->vault->view->roster))
        send_plans(recovery);
}

static int own_place(const struct recovery *recovery)
{
    return recovery->vault->post.wire.transport->rank;
}

static void read_plan(struct recovery *recovery, const struct letter *letter)
{
    struct comeback *comeback = &recovery->comeback;
    free(comeback->parts.items);
    free(comeback->transcripts.items);
    recovery->plan.size = 0;
    buffer_put(&recovery->plan, letter->content.next, letter->content.left);
    struct reader plan = {recovery->plan.data, recovery->plan.size, false};
    reader_get(&plan, comeback, sizeof *comeback);
    comeback->manifest = reader_text(&plan);
    comeback->backlog.left = reader_word(&plan);
    comeback->backlog.next = reader_view(&plan, comeback->backlog.left);
    recovery->loads = plan;
    recovery->has_plan = true;
    for (struct load load; plan.left;) {
        reader_get(&plan, &load, sizeof load);
        if (load.loader != own_place(recovery))
            vault_lend(recovery->vault, load.name, load.loader);
    }
}

bool recovery_is_ready(struct recovery *recovery)
{
    struct comeback *comeback = &recovery->comeback;
    while (recovery->has_plan && recovery->loads.left) {
        const struct load *load = (const void *)recovery->loads.next;
        const struct parcel *parcel = depot_find(&recovery->vault->depot, load->name);
        if (!parcel)
            return false;
        struct remains *list = load->is_transcript ? &comeback->transcripts : &comeback->parts;
        if (load->loader == own_place(recovery))
            *APPEND(list) = (struct deposited){load->id, *parcel};
        reader_view(&recovery->loads, sizeof *load);
    }
    return recovery->has_plan;
}

bool recovery_read(struct recovery *recovery, struct letter *letter)
{
    if (letter->kind == LETTER_INVENTORY)
        read_inventory(recovery, letter);
    else if (letter->kind == LETTER_PLAN)
        read_plan(recovery, letter);
    return letter->kind == LETTER_INVENTORY || letter->kind == LETTER_PLAN;
}

void recovery_release(struct recovery *recovery)
{
    free(recovery->saves_in);
    free(recovery->comeback.parts.items);
    free(recovery->comeback.transcripts.items);
    buffer_release(&recovery->plan);
    salvage_release(&recovery->salvage);
}

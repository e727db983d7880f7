#include "kernel/study/vault.h"

#include <stdlib.h>

#include "kernel/base/hash.h"

enum { ON_ITS_WAY = -1 };

uint64_t label_name(const struct label *label)
{
    return hash_bytes(label, offsetof(struct label, gvt), 0) | 1;
}

static struct holding *find_holding(const struct vault *vault, uint64_t name)
{
    size_t place = map_get(&vault->places, name);
    return place ? &vault->holdings.items[place - 1] : NULL;
}

static struct holding *add_holding(struct vault *vault, struct label label, struct parcel *parcel)
{
    uint64_t name = label_name(&label);
    if (find_holding(vault, name)) {
        parcel_release(&vault->store, parcel);
        return NULL;
    }
    parcel_join(depot_at(&vault->depot, name), parcel);
    *APPEND(&vault->holdings) = (struct holding){.label = label};
    map_set(&vault->places, name, vault->holdings.count);
    return find_holding(vault, name);
}

static void send_to_keeper(struct vault *vault, struct holding *holding)
{
    const struct view *view = vault->view;
    holding->twin = view->partners.keeper;
    if (roster_size(&view->roster) == 1)
        return;
    holding->twin = ON_ITS_WAY;
    vault->sent++;
    post_send_copy(&vault->post, roster_place(&view->roster, view->partners.keeper), LETTER_COPY,
                   &holding->label, sizeof holding->label, label_name(&holding->label));
}

void vault_init(struct vault *vault, struct view *view, void (*read)(void *, struct letter *),
                void *owner)
{
    *vault = (struct vault){view, .store = {&vault->console}, .depot = {&vault->store},
                            .post = {&vault->depot, read, owner}};
    post_init(&vault->post, &view->lanes[LANE_OF_VAULT].transport);
}

bool vault_read(struct vault *vault, struct letter *letter)
{
    int from = roster_rank(&vault->view->roster, letter->from);
    bool brings = letter->kind == LETTER_COPY || letter->kind == LETTER_LOAN;
    if (brings) {
        struct label label;
        reader_get(&letter->content, &label, sizeof label);
        struct holding *holding = add_holding(vault, label, letter->parcel);
        if (holding)
            holding->twin = from;
        uint64_t name = label_name(&label);
        if (letter->kind == LETTER_COPY)
            post_send(&vault->post, letter->from, LETTER_KEPT, &name, sizeof name, NULL);
    } else if (letter->kind == LETTER_KEPT) {
        find_holding(vault, reader_word(&letter->content))->twin = from;
        vault->kept++;
    }
    return brings || letter->kind == LETTER_KEPT;
}

void vault_reopen(struct vault *vault)
{
    struct post fresh = {&vault->depot, vault->post.read, vault->post.owner, .wire.last_kind = 0};
    post_release(&vault->post);
    vault->post = fresh;
    post_init(&vault->post, &vault->view->lanes[LANE_OF_VAULT].transport);
    vault->sent = vault->kept = 0;
    for (size_t i = 0; i < vault->holdings.count; i++) {
        struct holding *holding = &vault->holdings.items[i];
        if (holding->twin == ON_ITS_WAY || !roster_has(&vault->view->roster, holding->twin))
            send_to_keeper(vault, holding);
    }
}

const struct parcel *vault_find(const struct vault *vault, const struct label *label)
{
    return depot_find(&vault->depot, label_name(label));
}

void vault_put(struct vault *vault, struct label label, struct parcel *parcel)
{
    struct holding *holding = add_holding(vault, label, parcel);
    if (holding)
        send_to_keeper(vault, holding);
}

void vault_put_copy(struct vault *vault, struct label label, struct store *store,
                    const struct parcel *parcel)
{
    struct parcel copy = {0};
    if (vault_find(vault, &label))
        return;
    if (parcel)
        parcel_copy(&vault->store, &copy, store, parcel);
    vault_put(vault, label, &copy);
}

void vault_lend(struct vault *vault, uint64_t name, int place)
{
    post_send_copy(&vault->post, place, LETTER_LOAN, &find_holding(vault, name)->label,
                   sizeof(struct label), name);
}

void vault_sift(struct vault *vault, bool (*is_needed)(const void *, const struct label *),
                const void *context)
{
    size_t kept = 0;
    for (size_t i = 0; i < vault->holdings.count; i++) {
        struct holding holding = vault->holdings.items[i];
        bool stays = holding.twin == ON_ITS_WAY || is_needed(context, &holding.label);
        if (stays)
            vault->holdings.items[kept++] = holding;
        else
            depot_drop(&vault->depot, label_name(&holding.label));
        map_set(&vault->places, label_name(&holding.label), stays ? kept : 0);
    }
    vault->holdings.count = kept;
}

void vault_release(struct vault *vault)
{
    post_release(&vault->post);
    depot_release(&vault->depot);
    store_release(&vault->store);
    map_release(&vault->places);
    free(vault->holdings.items);
    free(vault->console.error);
}

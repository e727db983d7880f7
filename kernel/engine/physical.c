#include "kernel/engine/physical.h"

#include <string.h>

/* From so many bytes on, copying the fixed state costs more than running a typical event again. */
enum { LARGE_STATE = 1024 };

void physical_create(const struct model *model, struct pool *pool, struct physical_lp *lp,
                     size_t room, ramify_id id)
{
    int type = model_type_of(model, id);
    unsigned flags = model->declared->types[type].flags;
    size_t size = virtual_size(model, type);
    bool embedded = size <= room;
    struct virtual_lp *self = embedded ? memset(lp + 1, 0, size) : virtual_blank(model, pool, type);
    self->random = ramify_seed_stream(model->settings.seed, id);
    self->type = (uint8_t)type;
    self->embedded = embedded;
    *lp = (struct physical_lp){.single = self, .type = (uint8_t)type, .occupied = true};
    if (flags & RAMIFY_DECIDES)
        lp->detour |= LP_DECIDES;
    if (size > LARGE_STATE || model->declared->on_save)
        lp->detour |= LP_LARGE;
    if (flags & RAMIFY_IRREVERSIBLE)
        lp->caution = CAUTION_IRREVERSIBLE;
}

static size_t family_size(uint32_t capacity)
{
    return sizeof(struct family) + capacity * sizeof(struct member);
}

static size_t dues_size(const struct family *family)
{
    return 2 * sizeof *family->dues * family->capacity;
}

void family_forget_dues(struct pool *pool, struct family *family)
{
    if (family->dues)
        pool_put(pool, family->dues, dues_size(family));
    family->dues = NULL;
}

static void family_destroy(struct pool *pool, struct family *family)
{
    family_forget_dues(pool, family);
    pool_put(pool, family, family_size(family->capacity));
}

struct member *physical_members(struct physical_lp *lp, struct member *lone, uint32_t *count)
{
    if (lp->detour & LP_CLONED) {
        *count = lp->family->count;
        return lp->family->members;
    }
    *count = 1;
    *lone = (struct member){.set = SET_ALL, .self = lp->single};
    return lone;
}

void physical_destroy(const struct model *model, struct pool *pool, struct physical_lp *lp)
{
    struct member lone;
    uint32_t count;
    struct member *members = physical_members(lp, &lone, &count);
    for (uint32_t i = 0; i < count; i++)
        virtual_destroy(model, pool, members[i].self);
    if (lp->detour & LP_CLONED)
        family_destroy(pool, lp->family);
    *lp = (struct physical_lp){0};
}

static struct family *family_create(struct pool *pool, uint32_t capacity)
{
    struct family *family = pool_get(pool, family_size(capacity));
    *family = (struct family){.capacity = capacity, .merge_after = TIME_NEVER};
    return family;
}

struct family *family_open(const struct model *model, struct pool *pool, struct physical_lp *lp)
{
    if (!(lp->detour & LP_CLONED)) {
        struct virtual_lp *self = lp->single;
        lp->family = family_create(pool, 2);
        lp->detour |= LP_CLONED;
        family_add(model, pool, lp, self, SET_ALL);
    }
    return lp->family;
}

void family_close(struct pool *pool, struct physical_lp *lp)
{
    if (!(lp->detour & LP_CLONED) || lp->family->count > 1)
        return;
    struct family *family = lp->family;
    lp->single = family->members[0].self;
    lp->detour &= (uint8_t)~LP_CLONED;
    family_destroy(pool, family);
}

struct member *family_add(const struct model *model, struct pool *pool, struct physical_lp *lp,
                          struct virtual_lp *self, set_id set)
{
    struct family *old = lp->family;
    if (old->count == old->capacity) {
        lp->family = family_create(pool, 2 * old->capacity);
        memcpy(lp->family, old, family_size(old->count));
        lp->family->capacity *= 2;
        lp->family->dues = NULL;
        family_destroy(pool, old);
    }
    struct member *member = &lp->family->members[lp->family->count++];
    *member = (struct member){set, virtual_fingerprint(model, self), self};
    family_note_due(lp->family, lp->family->count - 1);
    return member;
}

void family_remove(struct family *family, struct member *member)
{
    *member = family->members[--family->count];
    family_note_due(family, (uint32_t)(member - family->members));
    family_note_due(family, family->count);
}

static ramify_time member_due(const struct family *family, size_t index)
{
    const struct event *first =
        index < family->count ? agenda_first(heap_timers(family->members[index].self->heap)) : NULL;
    return first ? first->time : TIME_NEVER;
}

ramify_time family_due(struct pool *pool, struct family *family)
{
    if (!family->dues) {
        ramify_time *dues = family->dues = pool_get(pool, dues_size(family));
        for (size_t i = 0; i < family->capacity; i++)
            dues[family->capacity + i] = member_due(family, i);
        for (size_t node = family->capacity; --node;)
            dues[node] = MIN(dues[2 * node], dues[2 * node + 1]);
    }
    return family->dues[1];
}

void family_replay_dues(struct family *family, uint32_t index)
{
    ramify_time *dues = family->dues, due = member_due(family, index);
    for (size_t node = (size_t)family->capacity + index; dues[node] != due; node /= 2) {
        dues[node] = due;
        if (node == 1)
            return;
        due = MIN(due, dues[node ^ 1]);
    }
}

uint32_t family_next_due(const struct family *family, uint32_t index, ramify_time time)
{
    if (index >= family->count)
        return family->count;
    size_t node = index ? (size_t)family->capacity + index : 1;
    while (family->dues[node] > time) {
        node++;
        node >>= __builtin_ctzll(node); /* the largest subtree that starts to the right */
        if (node == 1)
            return family->count;
    }
    while (node < family->capacity)
        node = 2 * node + (family->dues[2 * node] > time);
    return (uint32_t)(node - family->capacity);
}

struct member *family_find(struct family *family, const struct virtual_lp *self)
{
    struct member *member = family->members;
    while (member->self != self)
        member++;
    return member;
}

void member_journal(struct buffer *journal, enum step_kind kind, const struct member *member)
{
    if (journal)
        *(struct member *)journal_add(journal, kind, sizeof *member) = *member;
}

void member_relabel(struct buffer *journal, struct member *member, set_id set)
{
    member_journal(journal, DID_RELABEL, member);
    member->set = set;
}

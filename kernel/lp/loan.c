#include "kernel/lp/loan.h"

#include <stdio.h>
#include <string.h>

#include "kernel/base/memory.h"
#include "kernel/base/poison.h"

/* No byte is 0, ASCII or 0xff, which programs write most, and neighbours differ. */
void pattern_init(struct pattern *pattern, int variant)
{
    for (int i = 0; i < PATTERN_BYTES; i++)
        pattern->bytes[i] = (char)(0x81 + (28 + 37 * i + 59 * variant) % 101);
}

static void fill_zone(char *zone, size_t size, const struct pattern *pattern)
{
    for (size_t at = 0; at < size; at += PATTERN_BYTES)
        memcpy(zone + at, pattern->bytes, MIN(size - at, PATTERN_BYTES));
}

/* The range of a red zone from its first changed byte to its last. It is empty if none changed. */
struct damage {
    size_t start, end;
};

static struct damage find_damage(const char *zone, size_t size, const struct pattern *pattern)
{
    struct damage damage = {0, 0};
    unpoison(zone, size);
    for (size_t at = 0; at < size; at += PATTERN_BYTES) {
        size_t count = MIN(size - at, PATTERN_BYTES);
        if (memcmp(zone + at, pattern->bytes, count) == 0)
            continue;
        for (size_t i = at; i < at + count; i++)
            if (zone[i] != pattern->bytes[i - at])
                damage = (struct damage){damage.end ? damage.start : i, i + 1};
    }
    poison(zone, size);
    return damage;
}

void loan_fill(const struct loan *loan, const struct pattern *pattern)
{
    size_t size = loan->region.size;
    unpoison(loan->bytes - loan->before, loan->before + size + loan->after);
    fill_zone(loan->bytes - loan->before, loan->before, pattern);
    memcpy(loan->bytes, loan->region.home, size);
    fill_zone(loan->bytes + size, loan->after, pattern);
    poison(loan->bytes - loan->before, loan->before);
    poison(loan->bytes + size, loan->after);
}

void loan_label(struct loan *loan)
{
    const char *noun = region_noun(&loan->region);
    char name[64];
    loan->labels[0] = poison_label(loan->bytes, loan->region.size, noun);
    snprintf(name, sizeof name, "%s's leading red zone", noun);
    loan->labels[1] = poison_label(loan->bytes - loan->before, loan->before, name);
    snprintf(name, sizeof name, "%s's trailing red zone", noun);
    loan->labels[2] = poison_label(loan->bytes + loan->region.size, loan->after, name);
}

void loan_drop_labels(const struct loan *loan)
{
    for (size_t i = 0; i < sizeof loan->labels / sizeof *loan->labels; i++)
        poison_drop_label(loan->labels[i]);
}

void loan_expire(struct loan *loan, const struct pattern *pattern)
{
    loan->expired = true;
    unpoison(loan->bytes, loan->region.size);
    fill_zone(loan->bytes, loan->region.size, pattern);
    poison(loan->bytes, loan->region.size);
}

bool loan_is_intact(const struct loan *loan, const struct pattern *pattern, struct fault *fault)
{
    size_t size = loan->region.size;
    struct damage over = find_damage(loan->bytes + size, loan->after, pattern);
    struct damage under = find_damage(loan->bytes - loan->before, loan->before, pattern);
    struct damage late = find_damage(loan->bytes, loan->expired ? size : 0, pattern);
    if (late.end)
        *fault = (struct fault){FAULT_EXPIRED, (ptrdiff_t)late.start, .wrote = true};
    else if (over.end)
        *fault = (struct fault){FAULT_OUTSIDE, (ptrdiff_t)(size + over.end - 1), true,
                                over.end < loan->after};
    else if (under.end)
        *fault = (struct fault){FAULT_OUTSIDE, -(ptrdiff_t)(loan->before - under.start), true,
                                under.start > 0};
    return !late.end && !over.end && !under.end;
}

static bool is_open(const struct loan *loan, size_t at)
{
    return loan->opened && loan->opened[at / 8] >> at % 8 & 1;
}

static bool changes_are_allowed(const struct loan *loan, size_t start, size_t end,
                                struct fault *fault)
{
    enum { STRIDE = 256 }; /* bytes compared at once, since most of a large block is unchanged */
    const char *home = loan->region.home;
    for (size_t at = start; !loan->region.writable && at < end; at += STRIDE) {
        size_t count = MIN(end - at, STRIDE);
        if (memcmp(loan->bytes + at, home + at, count) == 0)
            continue;
        for (size_t i = at; i < at + count; i++)
            if (!is_open(loan, i) && loan->bytes[i] != home[i]) {
                *fault = (struct fault){FAULT_READ_ONLY, (ptrdiff_t)i, .wrote = true};
                return false;
            }
    }
    return true;
}

bool loan_open(struct loan *loan, size_t offset, size_t size, struct fault *fault)
{
    if (!changes_are_allowed(loan, offset, offset + size, fault))
        return false;
    loan->region.writable |= size == loan->region.size;
    if (loan->region.writable)
        return true;
    if (!loan->opened)
        loan->opened = memory_zeroed(loan->region.size / 8 + 1, 1);
    for (size_t at = offset; at < offset + size; at++)
        loan->opened[at / 8] |= (uint8_t)(1U << at % 8);
    return true;
}

bool loan_write_back(const struct loan *loan, struct fault *fault)
{
    if (loan->region.kind == REGION_BLOCK)
        unpoison(loan->bytes, loan->region.size);
    if (!changes_are_allowed(loan, 0, loan->region.size, fault))
        return false;
    if (loan->region.writable || loan->opened)
        memcpy(loan->region.home, loan->bytes, loan->region.size);
    return true;
}

struct fault loan_fault_at(const struct loan *loan, const void *address)
{
    ptrdiff_t offset = (ptrdiff_t)((uintptr_t)address - (uintptr_t)loan->bytes);
    bool inside = (size_t)offset < loan->region.size;
    enum fault_kind kind = !inside ? FAULT_OUTSIDE : loan->expired ? FAULT_EXPIRED : FAULT_UNOPENED;
    return (struct fault){kind, .offset = offset};
}

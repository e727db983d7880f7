#include "kernel/study/ledger.h"

#include <stdlib.h>

void ledger_add(struct ledger *ledger, const struct job *job, uint64_t serial, struct team team)
{
    struct ledger_entry *entry = APPEND(&ledger->entries);
    *entry = (struct ledger_entry){*job, serial, team};
    entry->job.batch = (struct batch){0};
    for (size_t i = 0; i < job->batch.count; i++)
        *APPEND(&entry->job.batch) = job->batch.items[i];
}

/* Only the ranks of one launch read it, so the structs go as they are. */
void ledger_write(const struct ledger *ledger, struct buffer *bytes)
{
    buffer_put(bytes, ledger, sizeof *ledger);
    buffer_put_text(bytes, ledger->manifest);
    for (size_t i = 0; i < ledger->entries.count; i++) {
        const struct ledger_entry *entry = &ledger->entries.items[i];
        buffer_put(bytes, entry, sizeof *entry);
        buffer_put(bytes, entry->job.batch.items, entry->job.batch.count * sizeof(struct range));
    }
}

struct ledger ledger_read(struct reader *bytes)
{
    struct ledger stored;
    reader_get(bytes, &stored, sizeof stored);
    struct ledger ledger = {
        stored.epoch, stored.edition, stored.last_serial,
        stored.alone, stored.writers, .manifest = memory_format("%s", reader_text(bytes))};
    for (size_t i = 0; i < stored.entries.count; i++) {
        struct ledger_entry entry;
        reader_get(bytes, &entry, sizeof entry);
        entry.job.batch.items =
            (struct range *)reader_view(bytes, entry.job.batch.count * sizeof(struct range));
        ledger_add(&ledger, &entry.job, entry.serial, entry.team);
    }
    return ledger;
}

void ledger_release(struct ledger *ledger)
{
    for (size_t i = 0; i < ledger->entries.count; i++)
        free(ledger->entries.items[i].job.batch.items);
    free(ledger->entries.items);
    free(ledger->manifest);
    *ledger = (struct ledger){0};
}

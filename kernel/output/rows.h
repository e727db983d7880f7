/* A record or a log line as text, without the scenario's name that goes before it. */
#ifndef KERNEL_OUTPUT_ROWS_H
#define KERNEL_OUTPUT_ROWS_H

#include "kernel/event/effect.h"
#include "kernel/model/model.h"

#define TABLE_OF_LOG UINT16_MAX
#define TABLE_OF_TRACE (UINT16_MAX - 1)

struct row {
    ramify_time time;
    uint32_t length;
    uint16_t table;
    int16_t change; /* under --records changes, 1 if it is added and -1 if it is removed; or 0 */
    char text[];    /* it ends with a line feed, and is padded to 8 bytes */
};

static inline size_t row_size(const struct row *row)
{
    return sizeof *row + align8(row->length);
}

/* Where a scenario's rows lie among the results' parcels. They may go on in the next blocks. */
struct row_span {
    uint32_t parcel, block;
    uint64_t offset, bytes;
};

typedef void row_writer(void *context, const struct row *row);

/* Appends a row to the buffer. */
void row_format(const struct model *model, const struct effect *effect, int change,
                struct buffer *buffer);
/* NULL, with the reader failed, if no whole row of one of the model's tables or its log is next. */
const struct row *row_read(const struct model *model, struct reader *reader);

#endif

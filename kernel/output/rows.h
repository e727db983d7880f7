/* A record or a log line as text, without the scenario's name that goes before it. */
#ifndef KERNEL_OUTPUT_ROWS_H
#define KERNEL_OUTPUT_ROWS_H

#include "kernel/event/effect.h"
#include "kernel/model/model.h"

#define TABLE_OF_LOG UINT64_MAX
#define TABLE_OF_TRACE (UINT64_MAX - 1)

struct row {
    uint64_t table, length;
    char text[]; /* it ends with a line feed, and is padded to 8 bytes */
};

/* Where a scenario's rows lie among the results' parcels. They may go on in the next blocks. */
struct row_span {
    uint32_t parcel, block;
    uint64_t offset, bytes;
};

typedef void row_writer(void *context, const struct row *row);

/* Appends a row to the buffer. */
void row_format(const struct model *model, const struct effect *effect, struct buffer *buffer);
/* NULL, with the reader failed, if no whole row of one of the model's tables or its log is next. */
const struct row *row_read(const struct model *model, struct reader *reader);

#endif

#include "kernel/output/rows.h"

#include "kernel/base/digits.h"

void row_format(const struct model *model, const struct effect *effect, int change,
                struct buffer *buffer)
{
    static const char zeros[8];
    bool logs = effect->kind == EFFECT_LOG;
    size_t start = buffer->size;
    buffer_extend(buffer, sizeof(struct row));
    buffer_append_text(buffer, logs ? "[" : "");
    buffer_append_text(buffer, model_time_text(model, effect->place.time).text);
    buffer_append_text(buffer, logs ? "] lp " : ",");
    buffer_append_text(buffer, count_text(effect->place.lp).text);
    buffer_append_text(buffer, logs ? ": " : ",");
    buffer_append_text(buffer, effect->bytes);
    buffer_append_text(buffer, "\n");
    uint16_t table = effect->kind == EFFECT_TRACE ? TABLE_OF_TRACE : effect->detail;
    struct row row = {effect->place.time, (uint32_t)(buffer->size - start - sizeof row),
                      logs ? TABLE_OF_LOG : table, (int16_t)change};
    memcpy(buffer->data + start, &row, sizeof row);
    buffer_append(buffer, zeros, align8(row.length) - row.length);
}

const struct row *row_read(const struct model *model, struct reader *reader)
{
    const struct row *row = reader_view(reader, sizeof *row);
    if (row && row->table < TABLE_OF_TRACE && row->table >= model->table_count)
        reader_fail(reader);
    return row && reader_view(reader, row->length) ? row : NULL;
}

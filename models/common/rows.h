/* A help in telling the header of a table from its data. */
#ifndef MODELS_COMMON_ROWS_H
#define MODELS_COMMON_ROWS_H

#include <ramify.h>

static inline bool row_has_number(const ramify_row *row)
{
    double number = 0;
    for (size_t i = 0; i < row->count; i++)
        if (ramify_text_real(row->cells[i], &number))
            return true;
    return false;
}

#endif

#include "models/epidemic/time_columns.h"

#include <ctype.h>

#include "models/common/names.h"
#include "models/epidemic/node_names.h"

#define REMEDY "give --graph-columns 2,3 if the nodes follow a time, or else --graph-columns 1,2"

/* Two columns of nodes draw on one set of values, whereas a time or a weight shares few values with
 * them. The overlap of two columns is the share of their distinct values that occur in both. */
#define LEAST_NODE_OVERLAP 0.25 /* less than this is common between small weights and nodes */
#define CLEAR_LEAD 2.0          /* the factor by which one overlap clearly beats another */

enum { CONTACT_SECONDS = 20 }; /* the interval at which the SocioPatterns sensors record */

/* What the first three columns show. */
struct evidence {
    double overlap[2]; /* of the first and second column, and of the second and third */
    bool whole[3];     /* all of the column's values are whole numbers */
    bool real;         /* those of the first are numbers */
    bool sorted;       /* and they never fall, but do rise */
    int64_t step;      /* the greatest common divisor of their steps, if they are whole */
    size_t rises;
    bool self_loop; /* some row has the same value in the second and third column */
};

/* Whether the cell starts like 2019-06-13, 13/06/2019 or 05:28:00. */
static bool is_date_or_clock(const char *cell)
{
    char shape[16] = "";
    for (size_t i = 0; cell[i] && i + 1 < sizeof shape; i++)
        shape[i] = isdigit((unsigned char)cell[i]) ? '9' : strchr("-/.", cell[i]) ? '-' : cell[i];
    static const char *const shapes[] = {"9999-99-99", "99-99-9999", "9-99-9999", "99-9-9999",
                                         "9-9-9999",   "99:99:99",   "9:99:99"};
    for (size_t i = 0; i < sizeof shapes / sizeof *shapes; i++) {
        size_t length = strlen(shapes[i]);
        if (strncmp(shape, shapes[i], length) == 0 && strchr(" T", shape[length]))
            return true;
    }
    return strcmp(shape, "99:99") == 0 || strcmp(shape, "9:99") == 0;
}

static int64_t common_divisor(int64_t a, int64_t b)
{
    while (b) {
        int64_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

static void weigh_steps(struct evidence *evidence, const ramify_row *rows, size_t count)
{
    const double longest_step = 1e18; /* fits 64 bits */
    double previous = 0;
    evidence->real = evidence->sorted = true;
    for (size_t i = 0; i < count && evidence->real; i++) {
        double time = 0;
        evidence->real = ramify_text_real(rows[i].cells[0], &time);
        double step = i ? time - previous : 0;
        evidence->sorted &= evidence->real && step >= 0 && step < longest_step;
        if (evidence->sorted && step > 0) {
            evidence->step = common_divisor((int64_t)step, evidence->step);
            evidence->rises++;
        }
        previous = time;
    }
    evidence->sorted &= evidence->rises > 0;
}

static void weigh_overlaps(struct evidence *evidence, ramify_setup *setup, const ramify_row *rows,
                           size_t count)
{
    struct names values = {0};
    /* For each value, a bit per column in which it occurs. */
    uint8_t *columns = ramify_setup_array(setup, NULL, 3 * count, sizeof *columns);
    for (size_t column = 0; column < 3; column++) {
        evidence->whole[column] = true;
        for (size_t i = 0; i < count; i++) {
            const char *cell = rows[i].cells[column];
            uint32_t value = names_add(&values, setup, cell);
            if (!(columns[value] >> column & 1))
                evidence->whole[column] &= node_is_number(cell);
            columns[value] |= 1U << column;
        }
    }
    for (unsigned pair = 0; pair < 2; pair++) {
        double both = 0;
        double either = 0;
        for (uint32_t value = 0; value < values.count; value++) {
            both += (columns[value] >> pair & 3) == 3;
            either += (columns[value] >> pair & 3) != 0;
        }
        evidence->overlap[pair] = both / either;
    }
    array_free(setup, columns);
    array_free(setup, values.slots);
    array_free(setup, values.texts);
}

static bool time_is_first(const struct evidence *evidence, ramify_text *text, long line)
{
    if (evidence->whole[1] != evidence->whole[2])
        return false;
    double leading = evidence->overlap[0];
    double trailing = evidence->overlap[1];
    bool numbered = evidence->whole[1];
    bool ticks = evidence->sorted && evidence->whole[0] && evidence->step % CONTACT_SECONDS == 0;
    bool unlike = evidence->whole[0] != numbered;
    if ((ticks && evidence->step == CONTACT_SECONDS && trailing > leading) ||
        (evidence->real && unlike && (numbered || trailing > 0)))
        return true;
    bool clear = trailing >= LEAST_NODE_OVERLAP && trailing > CLEAR_LEAD * leading;
    if ((clear && (evidence->sorted || unlike)) || (ticks && leading == 0 && evidence->rises > 1))
        ramify_text_refuse(text, line, "the first column may not hold nodes; " REMEDY);
    /* Weights that overlap this much with the nodes would sometimes equal the node before them. */
    bool plausible = evidence->sorted && trailing >= LEAST_NODE_OVERLAP && !evidence->self_loop;
    if (trailing > leading || plausible || (ticks && leading == 0))
        ramify_text_warn(
            text, line,
            "columns 1 and 2 are taken for the nodes, but the first could be a time; " REMEDY);
    return false;
}

size_t time_columns_count(ramify_setup *setup, const ramify_csv *csv, size_t first)
{
    const ramify_row *rows = csv->rows + first;
    size_t count = csv->count - first;
    size_t dates = 0;
    while (dates + 2 < rows[0].count && is_date_or_clock(rows[0].cells[dates]))
        dates++;
    if (dates > 0)
        return dates;
    struct evidence evidence = {0};
    for (size_t i = 0; i < count; i++) {
        if (!*ramify_csv_cell(&rows[i], 2))
            return 0;
        evidence.self_loop |= strcmp(rows[i].cells[1], rows[i].cells[2]) == 0;
    }
    weigh_steps(&evidence, rows, count);
    weigh_overlaps(&evidence, setup, rows, count);
    return time_is_first(&evidence, csv->text, rows[0].line);
}

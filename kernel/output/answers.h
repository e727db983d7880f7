/* A scenario's path is its answers, and its name is made from them when it is needed. A study may
 * have a million paths but few distinct answers, so a path holds only their numbers in a table. */
#ifndef KERNEL_OUTPUT_ANSWERS_H
#define KERNEL_OUTPUT_ANSWERS_H

#include "kernel/base/buffer.h"
#include "kernel/base/map.h"

struct answer {
    const char *decision, *choice;
    uint32_t option; /* the choice's place among those that are open, or one of the two below */
    bool by_chance;
    double chance; /* only if it is by chance */
};

#define NAME_OF_ROOT "base"

#define OPTION_OF_SEED UINT32_MAX
#define OPTION_OF_MEAN (UINT32_MAX - 1) /* stands for all the answers that are left to chance */

/* All zeros is an empty one. */
struct answer_table {
    struct known_answer {
        struct answer answer;
        char *text; /* "decision=choice" */
        size_t length;
    } * items;
    size_t count, capacity;
    struct map numbers; /* from 1, by a hash of the text */
};

struct path {
    const uint32_t *from_root, *by_name; /* the same answers, in the tree's order and the name's */
    size_t depth;
};

/* A path is stored as its two lists, one after the other. */
static inline struct path path_at(const uint32_t *numbers, size_t depth)
{
    return (struct path){numbers, numbers + depth, depth};
}

/* Adds a copy of the answer if it is new. */
uint32_t answers_number(struct answer_table *table, struct answer answer);
/* Replaces the contents of `name`, whose size then leaves out the final zero. */
const char *answers_name(const struct answer_table *table, struct path path, struct buffer *name);
/* The seed on a path, as text, or NULL if the run is no replication. */
const char *answers_seed(const struct answer_table *table, struct path path);
/* The product of the chances on a path. */
double answers_weight(const struct answer_table *table, struct path path);
bool answers_have_chances(const struct answer_table *table);
/* What strcmp() would say of the two names. */
int answers_compare(const struct answer_table *table, struct path a, struct path b);
void answers_release(struct answer_table *table);

#endif

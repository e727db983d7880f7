/* What halving a batch would cost, judged by a sample of the sets of its events or of its memory.
 */
#ifndef CLONE_OVERLAP_H
#define CLONE_OVERLAP_H

#include "clone/cloner.h"

struct sample_of_sets {
    const set_id *sets;
    size_t count;
    double shared; /* so many more samples are of all scenarios */
};

struct overlap {
    const struct variable *variable; /* NULL if no decision can be halved */
    double larger, both;             /* the share of the samples in the larger half, and in both */
};

struct overlap overlap_at(struct cloner *cloner, struct sample_of_sets sample,
                          const struct variable *variable);
/* The decision whose halves have the least in common, and are the most alike in size. */
struct overlap overlap_least(struct cloner *cloner, struct sample_of_sets sample);
/* The fewest options that slices can have, if together they may hold no more than `most` times the
 * samples. It is at most half the variable's range. */
uint32_t overlap_slice_width(struct cloner *cloner, struct sample_of_sets sample,
                             const struct variable *variable, double most);
/* Fills `sets` with those of the LPs' members and the pending events, drawn by their bytes. */
struct sample_of_sets overlap_sample_memory(struct cloner *cloner, set_id *sets, size_t room);

#endif

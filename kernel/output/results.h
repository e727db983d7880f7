/* The results of a study's batches, on rank 0. They wait in their parcels until the study ends, so
 * meanwhile they fill no more memory than the store allows. */
#ifndef KERNEL_OUTPUT_RESULTS_H
#define KERNEL_OUTPUT_RESULTS_H

#include "kernel/output/expectations.h"
#include "kernel/output/packing.h"

/* The caller sets the first member. */
struct results {
    struct store *store;
    struct {
        struct parcel *items;
        size_t count, capacity;
    } parcels;
    struct outcomes outcomes; /* these three are empty until the study ends */
    struct comparison comparison;
    struct expectations expectations;
    bool is_unpacked;
    struct buffer scratch;
};

/* Takes over a parcel of pack_results() that lies in the results' store, and leaves it empty. */
void results_take(struct results *results, struct parcel *parcel);
/* Fills `outcomes` from all that was taken, once. A damaged parcel ends the run, by
 * console_abort(). */
void results_unpack(struct results *results);
/* Fills `outcomes` from one parcel in the results' store, without taking it. They have no rows. */
void results_peek(struct results *results, const struct parcel *parcel);
/* Like results_unpack(), for a study of one run, whose rows stay in its spool. */
void results_of_run(struct results *results, struct output *output,
                    const struct scenario_list *scenarios, bool unfinished);
/* Shows `write` an outcome's rows in order, until output_must_stop(). */
void results_list_rows(struct results *results, struct output *output,
                       const struct outcome *outcome, row_writer *write, void *context);
void results_release(struct results *results);

/* The caller sets the first four members. */
struct row_cursor {
    struct output *output;
    struct store *store;
    const struct parcel *parcel;
    struct row_span span; /* what is left beyond `block` */
    struct reader block;
    struct buffer scratch;
};

/* The next row, valid until the following call. NULL at the end, or after output_must_stop(). */
const struct row *row_cursor_next(struct row_cursor *cursor);
void row_cursor_close(struct row_cursor *cursor);

#endif

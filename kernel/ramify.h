/* Ramify: a parallel discrete-event simulation kernel. This header is the whole modelling API.
 *
 * A model is a set of logical processes (LPs) that send each other timestamped events. The kernel
 * may run a handler speculatively, undo it, repeat it, or run it on another rank, so a handler must
 * depend only on its arguments and on what this API returns, and must change only its own state.
 * `--check` names a handler that does not.
 *
 * Memory: a handler must keep within each region that it is given (its state, a payload, a heap
 * block, the opened bytes of one, a container's item), and must not write to a const one. `--check`
 * names a handler that strays. So do AddressSanitizer and Valgrind, which the library detects at
 * run time: compile only the model with -fsanitize=address, or run it under valgrind as it is.
 *
 * Errors: no function returns an error code. Misuse in a handler is a model error, as if by
 * ramify_fail(); misuse during set-up is refused, as if by ramify_refuse(). Both leave through
 * longjmp(). In C++ include ramify.hpp, under which destructors run first.
 */
#ifndef RAMIFY_H
#define RAMIFY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define RAMIFY_VERSION "0.1.0"

#if defined(__GNUC__)
#define RAMIFY_API __attribute__((visibility("default")))
#define RAMIFY_NORETURN __attribute__((noreturn))
#define RAMIFY_PRINTF(text, first) __attribute__((format(printf, text, first)))
#else
#define RAMIFY_API
#define RAMIFY_NORETURN
#define RAMIFY_PRINTF(text, first)
#endif

/* ---- Limits --------------------------------------------------------------------------------- */

#define RAMIFY_MAX_LPS 2000000000
#define RAMIFY_MAX_TYPES 256        /* LP types in a model; also event types */
#define RAMIFY_MAX_BYTES 1073741824 /* one payload, one fixed state or one heap block */
#define RAMIFY_MAX_TIMER 2147483647 /* the highest number of a timer */
#define RAMIFY_MAX_LINE 67108864    /* bytes in a line of an input file */

/* ---- Describing a model --------------------------------------------------------------------- */

typedef int64_t ramify_time; /* ticks */
typedef uint32_t ramify_id;  /* an LP, from 0 */

typedef struct ramify_lp ramify_lp;       /* the running LP; valid until its handler returns */
typedef struct ramify_setup ramify_setup; /* the model under construction */

typedef struct ramify_event {
    ramify_id sender;
    int type;
    size_t size;
    const void *payload; /* aligned to 8 bytes; valid until the handler returns */
} ramify_event;

enum {
    /* Has effects outside the simulation: never rolled back, repeated, cloned or replicated. */
    RAMIFY_IRREVERSIBLE = 1,
    /* Its handlers may call ramify_decide(), ramify_chosen() and ramify_split(). */
    RAMIFY_DECIDES = 2
};

/* A kind of LP. `state` starts zeroed, is aligned to 8 bytes and must hold no addresses. */
typedef struct ramify_type {
    const char *name;
    size_t state_size;
    /* Optional. Runs once at time 0, before any event. */
    void (*init)(ramify_lp *lp, void *state);
    void (*event)(ramify_lp *lp, void *state, const ramify_event *event);
    /* Optional. Runs when the scenario ends, unless it failed or was dropped. It may record, log,
     * observe and report metrics, but not send. */
    void (*finish)(ramify_lp *lp, const void *state);
    unsigned flags;
} ramify_type;

typedef enum ramify_kind {
    RAMIFY_REAL,
    RAMIFY_INTEGER, /* exact up to 2^53 */
    RAMIFY_FLAG,    /* `--name` alone, or `--name=yes|no`; reads as 1 or 0 */
    RAMIFY_TEXT,
    RAMIFY_FILE /* text that names an input file; a checkpoint remembers its content's hash */
} ramify_kind;

/* A parameter becomes the option `--name` and a line of `--help`. */
typedef struct ramify_parameter {
    const char *name;
    ramify_kind kind;
    const char *preset; /* the default, as it would be typed; NULL for none */
    double least, most; /* a number's inclusive range; unlimited if both are 0 */
    const char *help;
} ramify_parameter;

/* A table of records becomes the file `name.csv` under `--output`. */
typedef struct ramify_table {
    const char *name;
    const char *columns; /* separated by commas */
} ramify_table;

/* Each array ends with an entry whose name is NULL, and entries are known by their index. */
typedef struct ramify_model {
    const char *name;
    const char *summary;
    const ramify_parameter *parameters; /* optional */
    const ramify_type *types;
    const ramify_table *tables; /* optional */
    /* Runs on every rank, and must do the same on each. It must call ramify_set_lps(). */
    void (*setup)(ramify_setup *setup);
    /* Optional: the index of an LP's type. Without it every LP has the first. */
    int (*type_of)(const void *data, ramify_id id);
    /* Optional: calls ramify_link() for each LP that `id` sends to. Without it every LP may send to
     * every other. It may run any number of times, for any LP, and must not refuse. */
    void (*links)(ramify_setup *setup, const void *data, ramify_id id);
    /* Optional, to emulate a cost: called when an optimistic LP's state is saved or restored, and
     * when a replica hands one to its partner. The kernel times it, and saves less often if need
     * be. */
    void (*on_save)(const void *data, bool restoring);
    ramify_time ticks_per_unit; /* 0 means 1,000,000,000 */
} ramify_model;

/* Parses the options, runs the model alone or under an MPI launcher, and returns the exit status:
 * 0 done, 1 the run failed, 2 bad usage or input, 75 saved and stopped. */
RAMIFY_API int ramify_main(const ramify_model *model, int argc, char **argv);

/* The library's version, to compare with RAMIFY_VERSION. */
RAMIFY_API const char *ramify_version(void);

/* ---- Set-up --------------------------------------------------------------------------------- */

/* A parameter's value. One that set-up reads shapes the model, so `--vary` refuses it. Text is
 * NULL, and a number 0, if it has no default and was not given. */
RAMIFY_API double ramify_setup_number(ramify_setup *setup, int parameter);
RAMIFY_API const char *ramify_setup_text(ramify_setup *setup, int parameter);
RAMIFY_API bool ramify_setup_given(ramify_setup *setup, int parameter);
RAMIFY_API uint64_t ramify_setup_seed(const ramify_setup *setup);

RAMIFY_API void ramify_set_lps(ramify_setup *setup, int64_t count);
/* The least delay, in units, of an event between two LPs that have no link. The default is 0. An LP
 * may send to itself with any delay. */
RAMIFY_API void ramify_set_lookahead(ramify_setup *setup, double units);
/* The end time when `--end` is not given. Without either, the run goes on until no event is left.
 */
RAMIFY_API void ramify_set_end(ramify_setup *setup, double units);
/* Allows ramify_stop(), which takes effect this long after the call, and one tick at the least. The
 * notice acts as a lookahead between all LPs, so a longer one runs faster. */
RAMIFY_API void ramify_set_stop_notice(ramify_setup *setup, double units);
/* The number of seeds to run when `--replications` is not given. */
RAMIFY_API void ramify_set_replications(ramify_setup *setup, int count);
/* Read-only data for ramify_data() and the model's callbacks. It is not LP state. */
RAMIFY_API void ramify_set_data(ramify_setup *setup, const void *data);
/* Gives an event type a name, which errors and `--trace` then use in place of its number. A name
 * starts with a letter, and holds at most 63 letters, digits, `-` and `_`. It is copied. */
RAMIFY_API void ramify_name_event(ramify_setup *setup, int type, const char *name);
/* Only inside the model's `links` callback. Of two links to one LP, the smaller lookahead holds. */
RAMIFY_API void ramify_link(ramify_setup *setup, ramify_id to, double lookahead);

/* These add an LP type or a table that only some runs have, after those of the ramify_model, and
 * return its index. The entry is copied, but its strings must last. */
RAMIFY_API int ramify_add_type(ramify_setup *setup, const ramify_type *type);
RAMIFY_API int ramify_add_table(ramify_setup *setup, const ramify_table *table);

/* Like realloc() for `count` items, but new bytes are zero, it never fails, and the kernel frees
 * the memory after the run. `memory` is NULL or an earlier result; a count of 0 frees it. */
RAMIFY_API void *ramify_setup_array(ramify_setup *setup, void *memory, size_t count, size_t size);

/* Rejects the input: prints the message once and exits with status 2. Name cause and remedy. */
RAMIFY_API RAMIFY_NORETURN void ramify_refuse(ramify_setup *setup, const char *format, ...)
    RAMIFY_PRINTF(2, 3);
/* Adds a line to the closing summary, for example to say what an input file was taken for. */
RAMIFY_API void ramify_setup_note(ramify_setup *setup, const char *format, ...) RAMIFY_PRINTF(2, 3);
/* Prints a warning on standard error, once, before the run starts, even under `--quiet`. If set-up
 * is refused, only the refusal is printed. Neither call belongs in the `links` callback. */
RAMIFY_API void ramify_setup_warn(ramify_setup *setup, const char *format, ...) RAMIFY_PRINTF(2, 3);

/* ---- Reading text files during set-up ------------------------------------------------------- */

/* Reads UTF-8 or UTF-16, with or without a byte-order mark, and with any line ending. A file that
 * cannot be read is refused. The kernel frees the reader and its strings after the run. */
typedef struct ramify_text ramify_text;

RAMIFY_API ramify_text *ramify_text_open(ramify_setup *setup, const char *path);
/* The next line in UTF-8, trimmed and perhaps empty, or NULL at the end. The caller may edit it. */
RAMIFY_API char *ramify_text_line(ramify_text *text);
/* The next line that holds more than separators, cut at the first character of `comment` that
 * stands outside quotes; NULL at the end. */
RAMIFY_API char *ramify_text_row(ramify_text *text, const char *comment);
/* Cuts the next field from the line at `*cursor`, or returns NULL. Runs of spaces, tabs, commas and
 * semicolons separate fields, and double quotes around a field are removed. */
RAMIFY_API char *ramify_text_field(char **cursor);
/* Whether all of `field` is a finite decimal number, or a whole one, in any locale. */
RAMIFY_API bool ramify_text_real(const char *field, double *value);
RAMIFY_API bool ramify_text_integer(const char *field, int64_t *value);
/* The number, from 1, of the line last read. */
RAMIFY_API long ramify_text_position(const ramify_text *text);
/* ramify_refuse() with `path:line: ` before the message. Line 0 means the line last read. */
RAMIFY_API RAMIFY_NORETURN void ramify_text_refuse(ramify_text *text, long line, const char *format,
                                                   ...) RAMIFY_PRINTF(3, 4);
/* The same for ramify_setup_warn(). */
RAMIFY_API void ramify_text_warn(ramify_text *text, long line, const char *format, ...)
    RAMIFY_PRINTF(3, 4);

/* ---- Reading tables during set-up ----------------------------------------------------------- */

typedef struct ramify_row {
    char **cells; /* unquoted and perhaps empty; the caller may edit them */
    size_t count; /* up to the last cell that is not empty, so at least 1 */
    long line;    /* where the row begins */
} ramify_row;

typedef struct ramify_csv {
    ramify_text *text;
    ramify_row *rows; /* any title and header included, but no empty row */
    size_t count;
    char **comments; /* the comment lines above the first row, each with its mark */
    size_t comment_count;
    long commented_row; /* the first line that is a comment but has the shape of a row, or 0 */
    char separator;     /* a space if runs of spaces and other separators divide the cells */
} ramify_csv;

#define RAMIFY_NO_COLUMN SIZE_MAX
/* The headings of a column of free text, as a list of `names` for the calls below. */
#define RAMIFY_CSV_NOTES "note notes comment comments remark remarks description memo"

/* Reads the rest of the file as CSV by RFC 4180: a quoted cell may hold separators, line breaks and
 * doubled quotes, and an empty cell keeps its column. The file shows whether commas, semicolons,
 * tabs or spaces separate its cells. Each character of `comment`, which may be NULL, starts a
 * comment outside quotes. Columns at the left that are empty in every row are dropped. */
RAMIFY_API ramify_csv *ramify_csv_read(ramify_text *text, const char *comment);
/* Frees a large table before the run ends. The strings of its cells stay valid. */
RAMIFY_API void ramify_csv_free(ramify_csv *csv);
/* The cell in this column, from 0. It is empty if the row is shorter. */
RAMIFY_API const char *ramify_csv_cell(const ramify_row *row, size_t column);
/* Whether `cell` is one of `names`, which are in lower case and separated by spaces. Case, spaces,
 * punctuation and a unit in brackets are ignored, so `Node_1` is `node1` and `x (km)` is `x`. */
RAMIFY_API bool ramify_csv_is_heading(const char *cell, const char *names);
/* The first column whose heading is one of `names`, or RAMIFY_NO_COLUMN. */
RAMIFY_API size_t ramify_csv_column(const ramify_row *header, const char *names);
/* Declares that `header`, one of the table's rows, heads those below it, and that the caller
 * reads only these `count` columns. Refuses a row that has more cells than the header, because its
 * columns may have shifted. The summary lists the other columns, except those of notes. If the
 * first column is not read, a `commented_row` may be a row that starts with a note, and gets a
 * warning. */
RAMIFY_API void ramify_csv_use(const ramify_csv *csv, const ramify_row *header,
                               const size_t *columns, size_t count);

/* ---- Inside a handler ----------------------------------------------------------------------- */

RAMIFY_API inline ramify_id ramify_self(const ramify_lp *lp);
RAMIFY_API inline ramify_id ramify_lps(const ramify_lp *lp);
RAMIFY_API double ramify_now(const ramify_lp *lp); /* in units */
RAMIFY_API inline ramify_time ramify_now_ticks(const ramify_lp *lp);
RAMIFY_API inline const void *ramify_data(const ramify_lp *lp);
/* A numeric parameter's value, now and in this scenario. Reading it here lets `--vary` vary it. */
RAMIFY_API inline double ramify_number(ramify_lp *lp, int parameter);
/* For libraries that switch between tasks in one handler. Under `--check`, this fills the stack
 * below its own frame with rubbish, so that a task's stray read there is noticed, and returns true.
 */
RAMIFY_API bool ramify_soil_stack(ramify_lp *lp);

/* How such a library names its tasks, which it numbers as it likes. 0 is no task. */
typedef struct ramify_scheduler {
    const char *noun; /* its word for a task */
    /* Returns the task's name or NULL, and sets `*wait` to the file and line at which it goes on,
     * if it has waited. The strings must last. A signal handler may call this. */
    const char *(*name)(const void *table, uint64_t task, const char **wait);
    /* The task that this event will run first, or 0 if there is no telling. It changes nothing. */
    uint64_t (*next)(ramify_lp *lp, const void *state, const ramify_event *event);
} ramify_scheduler;

/* Says which task runs from now on, so that errors, crash reports and `--break` can name it. Call
 * it with the task 0 before the handler returns. The scheduler and its table must last. */
RAMIFY_API void ramify_note_task(ramify_lp *lp, const ramify_scheduler *scheduler,
                                 const void *table, uint64_t task);

/* Sends an event of `type` (0 to 255) and returns its `size` zeroed bytes of payload, to be filled
 * in before the handler returns. The delay is rounded to the nearest tick, but a positive one never
 * to 0: one below a tick becomes a tick, and the run ends with a warning. An LP runs its events by
 * time, zero-delay depth, priority, send time, sender (in an order drawn from the seed) and send
 * order. */
RAMIFY_API inline void *ramify_send(ramify_lp *lp, ramify_id to, double delay, int type,
                                    size_t size);
/* The same with an exact delay and a priority from -32768 to 32767. Lower runs first; ramify_send()
 * uses 0. */
RAMIFY_API void *ramify_send_ticks(ramify_lp *lp, ramify_id to, ramify_time delay, int priority,
                                   int type, size_t size);
/* Units as ticks, rounded as ramify_send() rounds. */
RAMIFY_API ramify_time ramify_ticks(ramify_lp *lp, double units);

/* ---- Timers --------------------------------------------------------------------------------- */

/* A timer is an event from an LP to itself that can be cancelled or set again. Each LP numbers its
 * timers as it likes. One that is cancelled or replaced is no event, and leaves no trace. These
 * calls are for init and event handlers.
 *
 * Sets a timer, in place of any earlier setting. It goes off as an event of `type` whose payload is
 * `value`, and is then no longer set. Delay, priority and order are as for a send. Where all else
 * ties, timers come after the LP's sends, by rising number. */
RAMIFY_API void ramify_set_timer(ramify_lp *lp, uint32_t timer, double delay, int type,
                                 uint64_t value);
RAMIFY_API void ramify_set_timer_ticks(ramify_lp *lp, uint32_t timer, ramify_time delay,
                                       int priority, int type, uint64_t value);
RAMIFY_API bool ramify_timer_is_set(ramify_lp *lp, uint32_t timer);
/* For these two the timer must be set. */
RAMIFY_API void ramify_cancel_timer(ramify_lp *lp, uint32_t timer);
RAMIFY_API double ramify_timer_left(ramify_lp *lp, uint32_t timer); /* in units */

/* ---- Effects, which take place only if the event is committed -------------------------------- */

/* Adds a row to a table. The format holds one printf conversion per column, separated by commas,
 * with no `*` width. `%s` cells are quoted as CSV needs, and numbers ignore the locale. */
RAMIFY_API void ramify_record(ramify_lp *lp, int table, const char *format, ...)
    RAMIFY_PRINTF(3, 4);
/* Prints a line on standard output, in event order. That is within about a second of its commit if
 * the run can have only one scenario, and otherwise when the run ends. */
RAMIFY_API void ramify_log(ramify_lp *lp, const char *format, ...) RAMIFY_PRINTF(2, 3);
/* Adds to a named total of the scenario. Values must be finite. They are summed exactly and the
 * total is rounded once, so it does not depend on their order. A total beyond the range of a double
 * gets a warning in place of a value. */
RAMIFY_API void ramify_metric(ramify_lp *lp, const char *name, double value);
/* Adds a value to a named distribution of the scenario, such as that of the customers' waits. The
 * run reports its count, mean, standard deviation, least, most, and quantiles within 1%. */
RAMIFY_API void ramify_observe(ramify_lp *lp, const char *name, double value);
/* Raises or lowers a named level of the scenario, such as the number of customers who wait. A level
 * starts at 0. The run reports its mean over time, up to the scenario's end, and its final height.
 * A finish handler cannot change one.
 *
 * Metrics, observations and levels take values from all LPs, and are no part of any LP's state. A
 * name serves only one of the three. It is read during the call, so it may lie in a buffer that is
 * then reused. `--warmup T` leaves out what came before T, but a level keeps its height. */
RAMIFY_API void ramify_level(ramify_lp *lp, const char *name, double change);
/* Ends the scenario once the notice of ramify_set_stop_notice() has run out. */
RAMIFY_API void ramify_stop(ramify_lp *lp);
/* Fails the scenario at this event. The earliest failure is reported, and the run exits with 1. */
RAMIFY_API RAMIFY_NORETURN void ramify_fail(ramify_lp *lp, const char *format, ...)
    RAMIFY_PRINTF(2, 3);

#define RAMIFY_ASSERT(lp, condition)                                                               \
    ((condition)                                                                                   \
         ? (void)0                                                                                 \
         : ramify_fail(lp, "assertion failed at %s:%d: %s", __FILE__, __LINE__, #condition))

/* ---- The LP's heap: state that grows -------------------------------------------------------- */

/* Keep handles in state, never pointers. 0 is no block. A pointer into a block lasts until the
 * handler returns or the block is resized or freed. */
typedef uint32_t ramify_handle;

RAMIFY_API ramify_handle ramify_alloc(ramify_lp *lp, size_t size);               /* zeroed */
RAMIFY_API void ramify_resize(ramify_lp *lp, ramify_handle handle, size_t size); /* adds zeros */
RAMIFY_API void ramify_free(ramify_lp *lp, ramify_handle handle);                /* 0 is allowed */
RAMIFY_API size_t ramify_size(ramify_lp *lp, ramify_handle handle);
RAMIFY_API bool ramify_is_allocated(ramify_lp *lp, ramify_handle handle);
RAMIFY_API const void *ramify_read(ramify_lp *lp, ramify_handle handle);
/* Opens `size` bytes at `offset` for writing, and points at the first. Only they are saved for
 * rollback, so open no more than needed and write nothing else. */
RAMIFY_API void *ramify_write(ramify_lp *lp, ramify_handle handle, size_t offset, size_t size);

/* Containers on the heap. All zeros is an empty one. Every item of a container has the same `size`,
 * given when it is pushed. A push returns the new item, zeroed. A pointer to an item lasts until
 * the next push, pop or clear, and reaches only that item: ask for each by its index. */
typedef struct ramify_vector {
    ramify_handle items;
    uint32_t item_size, count;
} ramify_vector;

RAMIFY_API void *ramify_vector_push(ramify_lp *lp, ramify_vector *vector, size_t size);
RAMIFY_API const void *ramify_vector_get(ramify_lp *lp, const ramify_vector *vector, size_t index);
RAMIFY_API void *ramify_vector_edit(ramify_lp *lp, ramify_vector *vector, size_t index);
/* Removes the last item, and copies it to `item` unless that is NULL. */
RAMIFY_API void ramify_vector_pop(ramify_lp *lp, ramify_vector *vector, void *item);
RAMIFY_API void ramify_vector_clear(ramify_lp *lp, ramify_vector *vector);

typedef struct ramify_queue {
    ramify_handle items;
    uint32_t item_size, count, head;
} ramify_queue;

RAMIFY_API void *ramify_queue_push(ramify_lp *lp, ramify_queue *queue, size_t size);
/* Index 0 is the oldest item. */
RAMIFY_API const void *ramify_queue_get(ramify_lp *lp, const ramify_queue *queue, size_t index);
RAMIFY_API void *ramify_queue_edit(ramify_lp *lp, ramify_queue *queue, size_t index);
/* Removes the oldest item, and copies it to `item` unless that is NULL. */
RAMIFY_API void ramify_queue_pop(ramify_lp *lp, ramify_queue *queue, void *item);
RAMIFY_API void ramify_queue_clear(ramify_lp *lp, ramify_queue *queue);

/* ---- Random numbers ------------------------------------------------------------------------- */

/* A xoroshiro128++ generator (Blackman and Vigna). Draws use no function of the C library whose
 * rounding could differ between nodes. A real-valued draw with invalid arguments is NaN. A Poisson,
 * binomial or geometric one is then 0 or its largest value, and the run gives a warning. */
typedef struct ramify_stream {
    uint64_t state[2];
} ramify_stream;

/* The LP's own stream, fixed by the seed and its id. It is part of the LP's state. */
RAMIFY_API inline ramify_stream *ramify_random(ramify_lp *lp);
/* A further stream to keep in state, fixed by the seed, the LP's id and `index`. */
RAMIFY_API ramify_stream ramify_new_stream(const ramify_lp *lp, uint64_t index);
/* A stream fixed by two numbers, for set-up code. */
RAMIFY_API ramify_stream ramify_seed_stream(uint64_t seed, uint64_t index);

RAMIFY_API inline uint64_t ramify_bits(ramify_stream *stream);
RAMIFY_API inline double ramify_uniform(ramify_stream *stream); /* in [0, 1) */
RAMIFY_API inline uint64_t ramify_below(ramify_stream *stream,
                                        uint64_t bound); /* 0 if bound is 0 */
RAMIFY_API inline bool ramify_chance(ramify_stream *stream, double probability);
RAMIFY_API inline double ramify_exponential(ramify_stream *stream, double mean);
RAMIFY_API double ramify_normal(ramify_stream *stream, double mean, double deviation);
RAMIFY_API double ramify_lognormal(ramify_stream *stream, double mu, double sigma);
RAMIFY_API double ramify_gamma(ramify_stream *stream, double shape, double scale);
RAMIFY_API double ramify_weibull(ramify_stream *stream, double shape, double scale);
RAMIFY_API double ramify_pareto(ramify_stream *stream, double shape, double scale);
RAMIFY_API double ramify_triangular(ramify_stream *stream, double low, double mode, double high);
RAMIFY_API uint64_t ramify_poisson(ramify_stream *stream, double mean);
RAMIFY_API uint64_t ramify_binomial(ramify_stream *stream, uint64_t trials, double probability);
/* The number of failures before the first success; UINT64_MAX, for never, if `probability` is 0. */
RAMIFY_API uint64_t ramify_geometric(ramify_stream *stream, double probability);

/* ---- Decisions and scenarios ---------------------------------------------------------------- */

/* Declares a decision and returns its number: 0 for the first, and so on. `choices` holds `count`
 * names, or is NULL to name them 0, 1, ... Names hold letters, digits, `-` and `_`. */
RAMIFY_API int ramify_add_decision(ramify_setup *setup, const char *name, int count,
                                   const char *const *choices);
/* Makes a decision a matter of chance. `chances` holds a probability for each choice, and they must
 * add up to 1. Each index of the decision is drawn independently. Every choice still gets its
 * scenarios, and the results are also averaged over them by weight. */
RAMIFY_API void ramify_set_chances(ramify_setup *setup, int decision, const double *chances);
/* The choice made in this scenario, from 0. The first question splits the scenario, one branch per
 * choice; after that every LP gets the same answer. The LP's type needs RAMIFY_DECIDES. */
RAMIFY_API int ramify_decide(ramify_lp *lp, int decision);
/* The same for the separate decision `name.index`, to decide afresh. */
RAMIFY_API int ramify_decide_indexed(ramify_lp *lp, int decision, uint32_t index);
/* Whether `choice` is the one made. The answer and the scenarios are those of
 * `ramify_decide(lp, decision) == choice`, but the LP splits only in two: the other choices go on
 * sharing it. A choice that `--choose` excludes is never made. */
RAMIFY_API bool ramify_chosen(ramify_lp *lp, int decision, int choice);
RAMIFY_API bool ramify_chosen_indexed(ramify_lp *lp, int decision, uint32_t index, int choice);
/* Abandons this scenario at this event. It gets no digest, and the run does not fail. */
RAMIFY_API RAMIFY_NORETURN void ramify_drop(ramify_lp *lp);

/* ---- Copies, for rare events ---------------------------------------------------------------- */

#define RAMIFY_MAX_COPIES 1024 /* from one split */
#define RAMIFY_MAX_SPLITS 254  /* by one LP, on the way to any one copy */

/* Allows the two calls below, in the init and event handlers of a type with RAMIFY_DECIDES. Such a
 * model cannot have a stop notice or an irreversible LP. */
RAMIFY_API void ramify_allow_copies(ramify_setup *setup);
/* Splits the running copy of the scenario into `copies`, a power of two, which share its weight
 * equally. Returns once in each, with its number from 0. In all but copy 0, ramify_random() of this
 * LP starts afresh; no other stream does.
 *
 * Copies have no names. A scenario's metrics and levels are summed over its copies by weight. Its
 * records, log lines, observations, event count and digest are those of the copy that always got 0.
 * A failure or a drop in any copy ends the whole scenario. */
RAMIFY_API int ramify_split(ramify_lp *lp, int copies);
/* Once the handler returns, the LP takes no more events in this copy, and does not finish. Its
 * state, stream and timers are cleared. If it has freed its heap blocks, it then takes no memory.
 */
RAMIFY_API void ramify_retire(ramify_lp *lp);

/* ---- Space ---------------------------------------------------------------------------------- */

/* A closed box. Coordinates beyond the model's dimensions are ignored. */
typedef struct ramify_box {
    double low[3], high[3];
} ramify_box;

/* Makes the model spatial, in 1 to 3 dimensions, with a top speed in distance per unit of time.
 * Publications then obey the model's lookahead, and a direct send to another LP needs a link. */
RAMIFY_API void ramify_set_space(ramify_setup *setup, int dimensions, double top_speed);
/* Only in `init`: puts the LP at `position`, at rest. Its regions are given relative to its
 * position and move with it. It publishes within `update` and hears within `subscribe`. Vectors
 * hold one number per dimension. */
RAMIFY_API void ramify_place(ramify_lp *lp, const double *position, const ramify_box *update,
                             const ramify_box *subscribe);
/* From now on the LP moves at this velocity, whose length must not exceed the top speed. */
RAMIFY_API void ramify_set_velocity(ramify_lp *lp, const double *velocity);
RAMIFY_API void ramify_position(ramify_lp *lp, double *position);
/* Like ramify_send(), to every LP whose subscribe region overlaps `region` at the event's
 * timestamp, the publisher included. `region` is in absolute coordinates and must lie within the
 * update region now; NULL means all of it. */
RAMIFY_API void *ramify_publish(ramify_lp *lp, const ramify_box *region, double delay, int type,
                                size_t size);
/* The same, but no LP other than `to` can receive it. */
RAMIFY_API void *ramify_publish_to(ramify_lp *lp, ramify_id to, const ramify_box *region,
                                   double delay, int type, size_t size);

/* ---- For other languages, as in ramify.hpp -------------------------------------------------- */

/* Raises an exception, which the body below must catch. */
typedef void ramify_unwind(void);

/* These call `body(context)`. If the kernel has to leave meanwhile, it calls `unwind` first, and
 * leaves once `body` has returned. Nothing that is sent, reported or decided in between counts. */
RAMIFY_API void ramify_call_in_handler(ramify_lp *lp, void (*body)(void *context), void *context,
                                       ramify_unwind *unwind);
RAMIFY_API void ramify_call_in_setup(ramify_setup *setup, void (*body)(void *context),
                                     void *context, ramify_unwind *unwind);
/* For an exception that cannot reach `body`: leaves now. Returns if the kernel is not leaving. */
RAMIFY_API void ramify_end_unwinding(void);

/* ---- Inline definitions --------------------------------------------------------------------- */

/* A call would cost these more than their work does. Models use nothing below by name. */

struct ramify_lp_head {
    ramify_time now;
    ramify_stream *random;
    const void *data;
    const double *numbers;
    unsigned number_count; /* 0 while the values depend on the scenario */
    ramify_id self, lps;
    uint32_t sends, quick_sends; /* events in the outbox, and how many it can take inline */
    uint32_t *ordinal;
    uint64_t *outbox;
    double ticks_per_unit;
    ramify_time unchecked_delay; /* no shorter delay has been used between two LPs */
};

RAMIFY_API double ramify_look_up_number(ramify_lp *lp, int parameter);
RAMIFY_API void *ramify_send_odd(ramify_lp *lp, ramify_id to, double delay, int type, size_t size);
RAMIFY_API double ramify_exponential_edge(ramify_stream *stream, uint64_t bits, double mean);
RAMIFY_API uint64_t ramify_below_edge(ramify_stream *stream, uint64_t bits, uint64_t bound);
RAMIFY_API extern const double ramify_ziggurat[257];

inline ramify_id ramify_self(const ramify_lp *lp)
{
    return ((const struct ramify_lp_head *)lp)->self;
}

inline ramify_id ramify_lps(const ramify_lp *lp)
{
    return ((const struct ramify_lp_head *)lp)->lps;
}

inline ramify_time ramify_now_ticks(const ramify_lp *lp)
{
    return ((const struct ramify_lp_head *)lp)->now;
}

inline const void *ramify_data(const ramify_lp *lp)
{
    return ((const struct ramify_lp_head *)lp)->data;
}

inline ramify_stream *ramify_random(ramify_lp *lp)
{
    return ((const struct ramify_lp_head *)lp)->random;
}

inline double ramify_number(ramify_lp *lp, int parameter)
{
    const struct ramify_lp_head *head = (const struct ramify_lp_head *)lp;
    return (unsigned)parameter < head->number_count ? head->numbers[parameter]
                                                    : ramify_look_up_number(lp, parameter);
}

inline void *ramify_send(ramify_lp *lp, ramify_id to, double delay, int type, size_t size)
{
    struct ramify_lp_head *head = (struct ramify_lp_head *)lp;
    double rounded = delay * head->ticks_per_unit + 0.5;
    if (!(rounded >= 1.5 && rounded < 9e18))
        return ramify_send_odd(lp, to, delay, type, size);
    ramify_time ticks = (ramify_time)rounded;
    uint64_t now = (uint64_t)head->now, time = now + (uint64_t)ticks;
    if (ticks < head->unchecked_delay || time >= INT64_MAX || to >= head->lps ||
        (unsigned)type >= RAMIFY_MAX_TYPES || size > 8 || head->sends >= head->quick_sends)
        return ramify_send_ticks(lp, to, ticks, 0, type, size);
    uint64_t self = head->self, ordinal = (*head->ordinal)++;
    uint64_t *event = head->outbox + 6 * (size_t)head->sends++;
    event[0] = time;
    event[1] = now;
    event[2] = to | self << 32;
    event[3] = ordinal;
    event[4] = (uint64_t)type << 48 | (uint64_t)size << 56;
    event[5] = 0;
    return event + 5;
}

inline uint64_t ramify_bits(ramify_stream *stream)
{
    uint64_t first = stream->state[0], sum = first + stream->state[1];
    uint64_t both = first ^ stream->state[1];
    stream->state[0] = (first << 49 | first >> 15) ^ both ^ both << 21;
    stream->state[1] = both << 28 | both >> 36;
    return (sum << 17 | sum >> 47) + first;
}

inline double ramify_uniform(ramify_stream *stream)
{
    return (double)(int64_t)(ramify_bits(stream) >> 11) / 9007199254740992.0; /* 2^53 */
}

inline bool ramify_chance(ramify_stream *stream, double probability)
{
    return ramify_uniform(stream) < probability;
}

inline uint64_t ramify_below(ramify_stream *stream, uint64_t bound)
{
    uint64_t bits = ramify_bits(stream);
    if (bound > UINT32_MAX || bits * bound < bound)
        return ramify_below_edge(stream, bits, bound);
    return ((bits >> 32) * bound + ((bits & UINT32_MAX) * bound >> 32)) >> 32;
}

inline double ramify_exponential(ramify_stream *stream, double mean)
{
    uint64_t bits = ramify_bits(stream);
    const double *width = ramify_ziggurat + bits % 256;
    double x = (double)(int64_t)(bits >> 11) / 9007199254740992.0 * width[0];
    return x < width[1] && mean >= 0 && mean < 1e300 ? x * mean
                                                     : ramify_exponential_edge(stream, bits, mean);
}

#ifdef __cplusplus
}
#endif

#endif

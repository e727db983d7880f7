/* Processes and resources, a library on ramify.h. A process is one function that tells a life from
 * start to end, and waits on the way. An LP holds any number of them. They have no stacks: a
 * process keeps its place and its variables in the LP's heap, so it is rolled back, cloned, moved
 * and saved like any other state.
 *
 *     RAMIFY_PROCESS(customer, struct shop, struct customer)
 *     {
 *         my->came = ramify_now(lp);
 *         RAMIFY_ACQUIRE(&state->tills, 1, 0, RAMIFY_FOREVER);
 *         ramify_observe(lp, "wait", ramify_now(lp) - my->came);
 *         RAMIFY_HOLD(2.5);
 *     }
 *     RAMIFY_END
 *
 * A local variable does not survive a wait, so keep in `my` what must. The compiler rejects most
 * such mistakes, and `--check` finds the others. A wait cannot stand inside a `switch`.
 *
 * The LP's state starts with a ramify_processes named `processes`, and holds its resources, stores
 * and signals. All of these start as zeros. A model may read their fields, and writes none but a
 * store's capacity. The library takes one event type and the upper half of the timers' numbers. */
#ifndef RAMIFY_PROCESS_H
#define RAMIFY_PROCESS_H

#include <math.h>

#include "ramify.h"

#ifdef __cplusplus
extern "C" {
#endif

#define RAMIFY_PROCESS_EVENT 255
#define RAMIFY_FIRST_PROCESS_TIMER 1073741824

/* ---- What the LP's state holds -------------------------------------------------------------- */

/* Processes that wait for the same thing. */
typedef struct ramify_line {
    uint32_t count;
    ramify_handle first, last;
} ramify_line;

typedef struct ramify_processes {
    uint32_t count; /* that have been started, and have not ended */
    /* The rest is the library's. */
    uint32_t timed, turn;
    ramify_line ready;
    ramify_time instant;
    uint32_t dispatching, disturbed;
} ramify_processes;

/* So many equal units, such as doctors or tugs. */
typedef struct ramify_resource {
    uint32_t capacity, in_use;
    ramify_line waiting;
} ramify_resource;

/* Items of one size, first in, first out. */
typedef struct ramify_store {
    uint32_t capacity; /* 0 for no limit; set it before the store is used */
    uint32_t item_size;
    ramify_queue items;
    ramify_line takers, putters;
} ramify_store;

typedef struct ramify_signal {
    ramify_line waiting;
} ramify_signal;

/* Names a process of this LP, and may be kept in state. 0 names none. */
typedef uint64_t ramify_process;

/* ---- Writing a process ---------------------------------------------------------------------- */

/* Defines the function `name`, up to RAMIFY_END. It sees `lp`; `state`, a pointer to the LP's
 * State; `my`, a pointer to its own Variables; and `outcome`, which tells how its latest wait
 * ended. When it returns the process ends, and releases what it holds, the latest first. */
#define RAMIFY_PROCESS(name, State, Variables) RAMIFY_PROCESS_(name, State, Variables)
#define RAMIFY_END RAMIFY_END_

/* The Variables of a process that has none. Start it with a size of 0. */
typedef char ramify_nothing;

typedef enum ramify_outcome {
    RAMIFY_DONE, /* the time has passed, or the process has what it waited for */
    RAMIFY_TIMED_OUT,
    RAMIFY_INTERRUPTED
} ramify_outcome;

/* The waits. Times are in units. A timeout may be RAMIFY_FOREVER, or 0 to try without waiting.
 * Processes whose times end together go on in the order in which they began to wait. */
#define RAMIFY_FOREVER HUGE_VAL
#define RAMIFY_HOLD(delay) RAMIFY_WAIT_(ramify_wait_for_time, delay)
/* Takes all the units at once. Lower priorities are served first, and equal ones as they came.
 * Nobody passes the first in line, even if that one needs more units than are free. */
#define RAMIFY_ACQUIRE(resource, units, priority, timeout)                                         \
    RAMIFY_WAIT_(ramify_wait_for_units, resource, units, priority, timeout)
/* These copy the oldest item out of a store, and an item into one. `item` points into `*my`. */
#define RAMIFY_TAKE(store, item, timeout)                                                          \
    RAMIFY_WAIT_(ramify_wait_for_item, store, item, sizeof *(item), timeout)
#define RAMIFY_PUT(store, item, timeout)                                                           \
    RAMIFY_WAIT_(ramify_wait_for_room, store, item, sizeof *(item), timeout)
#define RAMIFY_AWAIT(signal, timeout) RAMIFY_WAIT_(ramify_wait_for_signal, signal, timeout)

/* Gives back units that this process holds. It does not wait. */
#define RAMIFY_RELEASE(resource, units)                                                            \
    ramify_release_units(ramify_turn_, resource, units, #resource)

/* ---- In a process, or in an init or event handler ------------------------------------------- */

/* `state` is always the LP's state. A process that one of these calls wakes runs in the same
 * instant, after those that were woken before it, once the caller has waited or returned. */

/* Starts a process with the routine of this index, and returns its `size` bytes of zeroed
 * variables. The caller may fill them in until it waits or returns. */
RAMIFY_API void *ramify_start(ramify_lp *lp, void *state, int routine, size_t size);
/* The process that has these variables: `my`, or a result of ramify_start(). */
RAMIFY_API ramify_process ramify_process_of(const void *variables);
RAMIFY_API bool ramify_is_alive(ramify_lp *lp, ramify_process process);
/* Ends a live process's wait with RAMIFY_INTERRUPTED. If it is not waiting, or has just been woken,
 * this ends its next wait at once. It keeps what it holds. */
RAMIFY_API void ramify_interrupt(ramify_lp *lp, void *state, ramify_process process);
/* Units in use stay so, even beyond a lower capacity. */
RAMIFY_API void ramify_set_capacity(ramify_lp *lp, void *state, ramify_resource *resource,
                                    int capacity);
/* RAMIFY_PUT() without waiting, from anywhere. Returns false if the store is full. */
RAMIFY_API bool ramify_offer(ramify_lp *lp, void *state, ramify_store *store, const void *item,
                             size_t size);
/* Wakes all that await the signal now. It is not remembered for later ones. */
RAMIFY_API void ramify_notify(ramify_lp *lp, void *state, ramify_signal *signal);

/* ---- The LP's handlers ---------------------------------------------------------------------- */

struct ramify_turn;

/* It is no error if such a process is left waiting for ever, as a server is when its work ends. */
enum { RAMIFY_MAY_IDLE = 1 };

/* A kind of process. An array of these ends with an entry whose name is NULL. */
typedef struct ramify_routine {
    const char *name;
    void (*function)(struct ramify_turn *turn); /* from RAMIFY_PROCESS() */
    unsigned flags;
} ramify_routine;

/* The LP's event handler calls this with every event. Events that are not the library's go to
 * `receive`. That is NULL if the LP gets none, and then a process that can never wake fails the
 * scenario as soon as no process of the LP waits for a time. */
RAMIFY_API void ramify_run_processes(ramify_lp *lp, void *state, const ramify_event *event,
                                     const ramify_routine *routines,
                                     void (*receive)(ramify_lp *, void *, const ramify_event *));
/* The LP's finish handler calls this. It fails the scenario if a process still waits although a run
 * with no end time is out of events, or if some wait for units that they hold between them. */
RAMIFY_API void ramify_check_processes(ramify_lp *lp, const void *state,
                                       const ramify_routine *routines);

/* ---- The macros' insides -------------------------------------------------------------------- */

/* Models use nothing below by name. */

/* One run of a process's function, up to its next wait. */
struct ramify_turn {
    ramify_lp *lp;
    void *state, *variables;
    const char *name;
    const char *where; /* the answer to RAMIFY_ASKING_: that wait's file and line */
    size_t size, state_size;
    int64_t place; /* where to go on: 0 at the start, and n after the function's nth wait */
    ramify_outcome outcome;
};

/* Each returns whether the process has to wait. If not, it has set the turn's outcome. */
RAMIFY_API bool ramify_wait_for_time(struct ramify_turn *turn, int place, double delay);
RAMIFY_API bool ramify_wait_for_units(struct ramify_turn *turn, int place,
                                      ramify_resource *resource, int units, int priority,
                                      double timeout);
RAMIFY_API bool ramify_wait_for_item(struct ramify_turn *turn, int place, ramify_store *store,
                                     void *item, size_t size, double timeout);
RAMIFY_API bool ramify_wait_for_room(struct ramify_turn *turn, int place, ramify_store *store,
                                     const void *item, size_t size, double timeout);
RAMIFY_API bool ramify_wait_for_signal(struct ramify_turn *turn, int place, ramify_signal *signal,
                                       double timeout);
RAMIFY_API void ramify_release_units(struct ramify_turn *turn, ramify_resource *resource, int units,
                                     const char *name);
RAMIFY_API RAMIFY_NORETURN void ramify_cannot_go_on(const struct ramify_turn *turn, size_t size);

/* A process goes on by a jump to its wait, past whatever gave its local variables their values. C++
 * forbids a jump past an initialiser, and these make errors of what else a compiler can see.
 * Clang would silently optimise away the other reads of such locals, and so hide them from --check.
 */
#define RAMIFY_ERROR_(warning) _Pragma(RAMIFY_QUOTE_(GCC diagnostic error warning))
#if defined(__clang__)
#define RAMIFY_WATCH_LOCALS_ RAMIFY_ERROR_("-Wconditional-uninitialized") __attribute__((optnone))
#elif defined(__cplusplus)
#define RAMIFY_WATCH_LOCALS_ RAMIFY_ERROR_("-Wmaybe-uninitialized")
#else
#define RAMIFY_WATCH_LOCALS_                                                                       \
    RAMIFY_ERROR_("-Wmaybe-uninitialized") RAMIFY_ERROR_("-Wjump-misses-init")
#endif
#ifdef __cplusplus
#define RAMIFY_STATIC_ASSERT_ static_assert
#else
#define RAMIFY_STATIC_ASSERT_ _Static_assert
#endif
#define RAMIFY_QUOTE_(text) #text
#define RAMIFY_WHERE_(line) __FILE__ ":" RAMIFY_QUOTE_(line)

/* clang-format off */
#define RAMIFY_PROCESS_(name, State, Variables)                                                    \
    _Pragma("GCC diagnostic push")                                                                 \
    RAMIFY_ERROR_("-Wuninitialized") RAMIFY_WATCH_LOCALS_                                          \
    static void name(struct ramify_turn *const ramify_turn_)                                       \
    {                                                                                              \
        RAMIFY_STATIC_ASSERT_(offsetof(State, processes) == 0,                                     \
                              "the state must start with `ramify_processes processes`");           \
        RAMIFY_STATIC_ASSERT_(__alignof__(Variables) <= 8, "variables are aligned to 8 bytes");    \
        enum { ramify_first_ = __COUNTER__ };                                                      \
        ramify_lp *const lp = ramify_turn_->lp;                                                    \
        __typeof__(State) *const state = (__typeof__(State) *)ramify_turn_->state;                 \
        __typeof__(Variables) *const my = (__typeof__(Variables) *)ramify_turn_->variables;        \
        ramify_outcome outcome = ramify_turn_->outcome;                                            \
        (void)lp, (void)state, (void)my, (void)outcome;                                            \
        ramify_turn_->state_size = sizeof(State);                                                  \
        switch (ramify_turn_->size == sizeof(Variables) ? ramify_turn_->place : INT32_MAX) {       \
        default:                                                                                   \
            ramify_cannot_go_on(ramify_turn_, sizeof(Variables));                                  \
        case 0:
#define RAMIFY_END_ } } _Pragma("GCC diagnostic pop")
/* clang-format on */

/* Added to a place, this asks where that wait stands. Inside a model's own switch on an int, the
 * wait's two labels are then equal, and the compiler refuses the "duplicate case value". */
#define RAMIFY_ASKING_ INT64_C(0x100000000)

/* Waits are counted within their function, so that a checkpoint outlives edits elsewhere. */
#define RAMIFY_WAIT_(...) RAMIFY_WAIT_AT_((__COUNTER__ - ramify_first_), __VA_ARGS__)
#define RAMIFY_WAIT_AT_(place, call, ...)                                                          \
    do {                                                                                           \
        if (call(ramify_turn_, place, __VA_ARGS__)) {                                              \
            return;                                                                                \
        case RAMIFY_ASKING_ + (place):                                                             \
            ramify_turn_->where = RAMIFY_WHERE_(__LINE__);                                         \
            return;                                                                                \
        }                                                                                          \
        __attribute__((fallthrough));                                                              \
    case place:                                                                                    \
        outcome = ramify_turn_->outcome;                                                           \
    } while (0)

#ifdef __cplusplus
}
#endif

#endif

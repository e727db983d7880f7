/* All that a random model can do. The kernel supplies one table of these, and the reference
 * another. Each has the contract of the function of that name in ramify.h. */
#ifndef TESTS_DIFFERENTIAL_MODEL_OPERATIONS_H
#define TESTS_DIFFERENTIAL_MODEL_OPERATIONS_H

#include "kernel/ramify_process.h"

struct operations {
    __typeof__(ramify_self) *self;
    __typeof__(ramify_now_ticks) *now_ticks;
    __typeof__(ramify_number) *number;
    __typeof__(ramify_random) *random;
    __typeof__(ramify_new_stream) *new_stream;
    __typeof__(ramify_send) *send;
    __typeof__(ramify_send_ticks) *send_ticks;
    __typeof__(ramify_set_timer) *set_timer;
    __typeof__(ramify_set_timer_ticks) *set_timer_ticks;
    __typeof__(ramify_timer_is_set) *timer_is_set;
    __typeof__(ramify_cancel_timer) *cancel_timer;
    __typeof__(ramify_timer_left) *timer_left;

    __typeof__(ramify_record) *record;
    __typeof__(ramify_log) *log;
    __typeof__(ramify_metric) *metric;
    __typeof__(ramify_observe) *observe;
    __typeof__(ramify_level) *level;
    __typeof__(ramify_stop) *stop;
    void (*fail)(ramify_lp *lp, const char *format, ...) RAMIFY_PRINTF(2, 3);
    void (*drop)(ramify_lp *lp);
    /* See crash.h. */
    void (*crash)(ramify_lp *lp, uint64_t way);
    void (*postpone)(void);
    __typeof__(ramify_decide) *decide;
    __typeof__(ramify_decide_indexed) *decide_indexed;
    __typeof__(ramify_chosen) *chosen;
    __typeof__(ramify_chosen_indexed) *chosen_indexed;
    __typeof__(ramify_split) *split;
    __typeof__(ramify_retire) *retire;

    __typeof__(ramify_place) *place;
    __typeof__(ramify_set_velocity) *set_velocity;
    __typeof__(ramify_position) *position;
    __typeof__(ramify_publish) *publish;
    __typeof__(ramify_publish_to) *publish_to;

    const struct heap_operations *heap;
    /* Gives the LP's processes their own event, or else a cue that follows from `hash` (script.h),
     * and returns a hash of what came of it. Without an event, they run only in a later one. */
    uint64_t (*perform)(ramify_lp *lp, ramify_handle *block, const ramify_event *event,
                        uint64_t hash);
    /* An effect outside the simulation, which no rollback undoes. */
    void (*witness)(ramify_lp *lp, uint64_t value);
};

struct heap_operations {
    __typeof__(ramify_alloc) *alloc;
    __typeof__(ramify_resize) *resize;
    __typeof__(ramify_free) *release;
    __typeof__(ramify_size) *size;
    __typeof__(ramify_read) *read;
    __typeof__(ramify_write) *write;
    __typeof__(ramify_vector_push) *vector_push;
    __typeof__(ramify_vector_get) *vector_get;
    __typeof__(ramify_vector_edit) *vector_edit;
    __typeof__(ramify_vector_pop) *vector_pop;
    __typeof__(ramify_vector_clear) *vector_clear;
    __typeof__(ramify_queue_push) *queue_push;
    __typeof__(ramify_queue_get) *queue_get;
    __typeof__(ramify_queue_edit) *queue_edit;
    __typeof__(ramify_queue_pop) *queue_pop;
    __typeof__(ramify_queue_clear) *queue_clear;
};

#endif

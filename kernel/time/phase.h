/* The phases of a run. */
#ifndef KERNEL_TIME_PHASE_H
#define KERNEL_TIME_PHASE_H

/* All ranks change phase on the result of the same round. */
enum phase {
    PHASE_SETUP, /* agreeing that every rank could build the model */
    PHASE_START, /* making or loading the LPs, until nothing is in flight */
    PHASE_RUN,
    PHASE_FINISH, /* sending the results to rank 0, which writes them */
    PHASE_DONE
};

#endif

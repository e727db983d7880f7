/* What must be known of the options before there is a transport. */
#ifndef KERNEL_RUN_FORESIGHT_H
#define KERNEL_RUN_FORESIGHT_H

#include "kernel/ramify.h"

struct foresight {
    bool saves;     /* a signal should mean "save and stop" */
    double silence; /* with --survive: the seconds after which a rank is lost */
};

/* All zeros for options that are refused or name a pipe. */
struct foresight rank_foresee(const ramify_model *model, int argc, char **argv);

#endif

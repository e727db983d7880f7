#include "tests/differential/cap.h"

#include <string.h>

enum { BYTES_PER_PEER = 8192, LEAST_CAP = 256 };

struct cap cap_for(const struct leg *leg, uint64_t need)
{
    uint64_t ample = (need * leg->headroom) + ((uint64_t)leg->ranks * BYTES_PER_PEER);
    ample += 1024 - (ample % 1024);
    uint64_t tight = LEAST_CAP + (uint64_t)(leg->squeeze * (double)need / leg_parts(leg));
    return (struct cap){leg->squeeze > 0 ? tight : ample, need, ample};
}

static bool asks_for_memory_once(const struct run *run)
{
    const char *error = strstr(run->err, ": error: ");
    return error && strstr(error, "raise --memory") && !strstr(error + 1, ": error: ");
}

/* A refusal at set-up says that the LPs alone do not fit, which is false if the whole run does. */
bool cap_widen(struct cap *cap, const struct run *run)
{
    bool may_give_up = (run->status == STATUS_FAILED && cap->bytes < cap->ample) ||
                       (run->status == STATUS_USAGE && cap->bytes < cap->need);
    if (!may_give_up || !asks_for_memory_once(run)) {
        return false;
    }
    cap->bytes += cap->bytes / 2;
    cap->bytes = cap->bytes < cap->ample ? cap->bytes : cap->ample;
    return true;
}

#include "kernel/random/misuse.h"

#include "kernel/base/memory.h"

static _Thread_local struct {
    misuse_listener *hear;
    void *context;
} current;

void misuse_listen(misuse_listener *listener, void *context)
{
    current.hear = listener;
    current.context = context;
}

void misuse_report(enum misused_draw draw, double argument)
{
    if (current.hear)
        current.hear(current.context, draw, argument);
}

char *misuse_explain(enum misused_draw draw, double argument)
{
    static const struct {
        const char *name, *argument, *range;
    } draws[MISUSED_DRAWS] = {
        {"poisson", "mean", "from 0 to 2^63"},
        {"binomial", "probability", "from 0 to 1"},
        {"geometric", "probability", "from 0 to 1, and not so small that the count passes 2^64"}};
    return memory_format("ramify_%s() was given the %s %.16g, and returned a limit of its range "
                         "instead of a random count; give a %s %s",
                         draws[draw].name, draws[draw].argument, argument, draws[draw].argument,
                         draws[draw].range);
}

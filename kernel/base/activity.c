#include "kernel/base/activity.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "kernel/base/memory.h"

/* Ample for the program at the other end of a pipe to start. */
enum { PIPE_PATIENCE_SECONDS = 5 };

static void look_on(void *context)
{
    struct activity *activity = context;
    char text[sizeof activity->text] = "", host[256] = "";
    pthread_mutex_lock(&activity->lock);
    if (activity->look)
        activity->look(activity->context);
    /* The first tick comes after only a part of a second, so it counts for nothing. */
    double seconds = activity->seconds++;
    if (seconds >= activity->next_report) {
        memcpy(text, activity->text, sizeof text);
        activity->next_report = WATCHDOG_BACKOFF * seconds;
    }
    pthread_mutex_unlock(&activity->lock);
    if (!*text)
        return;
    gethostname(host, sizeof host - 1);
    /* The stuck thread may hold the lock of the stream, so this writes to the descriptor. */
    dprintf(activity->descriptor, "ramify-%s: watchdog: rank %d on %s has spent %.0f s %s\n",
            activity->model, activity->rank, host, seconds, text);
}

void activity_start(struct activity *activity, const char *model, int rank, int descriptor)
{
    *activity = (struct activity){model, rank, descriptor, .lock = PTHREAD_MUTEX_INITIALIZER};
    ticker_start(&activity->ticker, look_on, activity);
}

void activity_stop(struct activity *activity)
{
    ticker_stop(&activity->ticker);
}

void activity_look_at(struct activity *activity, void (*look)(void *context), void *context)
{
    pthread_mutex_lock(&activity->lock);
    activity->look = look;
    activity->context = context;
    pthread_mutex_unlock(&activity->lock);
}

void activity_set_patience(struct activity *activity, double seconds)
{
    if (activity)
        activity->patience = seconds;
}

void activity_begin(struct activity *activity, const char *format, ...)
{
    if (!activity)
        return;
    va_list arguments;
    va_start(arguments, format);
    pthread_mutex_lock(&activity->lock);
    vsnprintf(activity->text, sizeof activity->text, format, arguments);
    activity->seconds = 0;
    activity->next_report = activity->patience;
    pthread_mutex_unlock(&activity->lock);
    va_end(arguments);
}

void activity_awaits_pipe(struct activity *activity)
{
    if (!activity)
        return;
    pthread_mutex_lock(&activity->lock);
    activity->next_report = MIN(activity->next_report, PIPE_PATIENCE_SECONDS);
    pthread_mutex_unlock(&activity->lock);
}

void activity_end(struct activity *activity)
{
    activity_begin(activity, "%s", "");
}

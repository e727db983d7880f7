/* The experiment of Li, Cai, Turner and Pan (2008) on replicated execution. Two LPs each run a
 * chain of local events and sometimes disturb each other. When they seldom do, optimism pays; when
 * they often do, it does not. Costs are emulated by sleeping, so more ranks than cores still
 * overlap. */
#include <errno.h>
#include <ramify.h>
#include <string.h>
#include <time.h>
#ifdef __linux__
#include <sys/prctl.h>
#endif

enum { EXTERNAL, EVENT_MS, SAVE_MS };

static const ramify_parameter parameters[] = {
    [EXTERNAL] = {"external", RAMIFY_TEXT, "0,0.25,0.5,0.75,1", 0, 0,
                  "chance that a local event sends to the other LP; with a list, each value holds "
                  "for 3000 units of time"},
    [EVENT_MS] = {"event-ms", RAMIFY_REAL, "3", 0, 60000, "milliseconds of sleep per event"},
    [SAVE_MS] = {"save-ms", RAMIFY_REAL, "1", 0, 60000,
                 "milliseconds of sleep when an optimistic LP's state is saved or restored"},
    {0}};

enum { LOOKAHEAD = 5, SHORTEST_GAP = 10, LONGEST_GAP = 50, PHASE = 3000, END = 15000 };
enum { LOCAL_EVENT, EXTERNAL_EVENT };
enum { SECOND = 1000000000 };

struct experiment {
    double event_ms, save_ms;
    double *chances;
    size_t phases;
};

struct partner {
    uint64_t hash; /* sensitive to the order of events */
    uint64_t local, external;
};

static int64_t nanoseconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * SECOND + now.tv_nsec;
}

/* Waking from a sleep takes tens of microseconds, so this sleeps that much less and spins for
 * the rest. The deadline is absolute, so a signal neither shortens nor lengthens the sleep. */
static void sleep_for(double milliseconds)
{
    const int64_t waking = 60000;
    if (milliseconds <= 0)
        return;
    int64_t deadline = nanoseconds_now() + (int64_t)(milliseconds * 1e6);
    struct timespec alarm = {(deadline - waking) / SECOND, (deadline - waking) % SECOND};
    while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &alarm, NULL) == EINTR)
        continue;
    while (nanoseconds_now() < deadline)
        continue;
}

/* Linux may otherwise add 50 microseconds to each sleep, which would distort short ones. */
static void sharpen_timers(void)
{
#ifdef __linux__
    prctl(PR_SET_TIMERSLACK, 1UL, 0UL, 0UL, 0UL);
#endif
}

static void schedule_local(ramify_lp *lp, void *state)
{
    (void)state;
    double gap = SHORTEST_GAP + (LONGEST_GAP - SHORTEST_GAP) * ramify_uniform(ramify_random(lp));
    ramify_send(lp, ramify_self(lp), gap, LOCAL_EVENT, 0);
}

static void handle(ramify_lp *lp, void *state, const ramify_event *event)
{
    const struct experiment *experiment = ramify_data(lp);
    struct partner *partner = state;
    sleep_for(experiment->event_ms);
    partner->hash = (partner->hash ^ (uint64_t)ramify_now_ticks(lp)) * 0x9e3779b97f4a7c15;
    if (event->type == EXTERNAL_EVENT) {
        partner->external++;
        return;
    }
    partner->local++;
    size_t phase = (size_t)(ramify_now(lp) / PHASE) % experiment->phases;
    if (ramify_chance(ramify_random(lp), experiment->chances[phase]))
        ramify_send(lp, 1 - ramify_self(lp), LOOKAHEAD, EXTERNAL_EVENT, 0);
    schedule_local(lp, state);
}

static void finish(ramify_lp *lp, const void *state)
{
    const struct partner *partner = state;
    ramify_metric(lp, "local", (double)partner->local);
    ramify_metric(lp, "external", (double)partner->external);
}

static void on_save(const void *data, bool restoring)
{
    (void)restoring;
    const struct experiment *experiment = data;
    sleep_for(experiment->save_ms);
}

static void read_chances(ramify_setup *setup, struct experiment *experiment)
{
    const char *list = ramify_setup_text(setup, EXTERNAL);
    size_t size = strlen(list) + 1;
    char *cursor = memcpy(ramify_setup_array(setup, NULL, size, 1), list, size);
    experiment->chances = ramify_setup_array(setup, NULL, size, sizeof(double));
    for (const char *field; (field = ramify_text_field(&cursor));) {
        double *chance = &experiment->chances[experiment->phases++];
        if (!ramify_text_real(field, chance) || *chance < 0 || *chance > 1)
            ramify_refuse(
                setup, "--external: '%s' is not a chance; give numbers from 0 to 1, as in 0,0.5,1",
                field);
    }
    if (experiment->phases == 0)
        ramify_refuse(setup, "--external is empty; give numbers from 0 to 1, as in 0,0.5,1");
}

static void set_up(ramify_setup *setup)
{
    struct experiment *experiment = ramify_setup_array(setup, NULL, 1, sizeof *experiment);
    experiment->event_ms = ramify_setup_number(setup, EVENT_MS);
    experiment->save_ms = ramify_setup_number(setup, SAVE_MS);
    read_chances(setup, experiment);
    sharpen_timers();
    ramify_set_lps(setup, 2);
    ramify_set_lookahead(setup, LOOKAHEAD);
    ramify_set_end(setup, END);
    ramify_set_data(setup, experiment);
    ramify_name_event(setup, LOCAL_EVENT, "local");
    ramify_name_event(setup, EXTERNAL_EVENT, "external");
}

static const ramify_type types[] = {
    {"partner", sizeof(struct partner), schedule_local, handle, finish, 0}, {0}};

const ramify_model exchange_model = {
    .name = "exchange",
    .summary = "Two LPs whose traffic decides whether conservative or optimistic is faster.",
    .parameters = parameters,
    .types = types,
    .setup = set_up,
    .on_save = on_save,
};

/* A walk-in clinic, written as processes. Patients wait for a doctor, and give up if that takes too
 * long. With its extras off it is the queue M/M/c+M, or Erlang A. */
#include <ramify_process.h>

enum { ARRIVALS, DOCTORS, VISIT, PATIENCE, URGENT, CROWD, SHIFT, CLINICS };
enum { DOOR, PATIENT, MANAGER }; /* routines */
enum { STAFFING };               /* the decision */
enum { USUAL, EXTRA, ON_CALL };  /* its choices */
#define ENDLESS_PATIENCE 1e9     /* units; a longer timeout might overflow the clock */

static const ramify_parameter parameters[] = {
    [ARRIVALS] = {"arrivals", RAMIFY_REAL, "2.7", 1e-6, 1e6, "rate at which patients arrive"},
    [DOCTORS] = {"doctors", RAMIFY_INTEGER, "3", 1, 1e6, "doctors who are always there"},
    [VISIT] = {"visit", RAMIFY_REAL, "1", 0, 1e6, "mean length of a visit"},
    [PATIENCE] = {"patience", RAMIFY_REAL, "2", 0, 1e30,
                  "mean time after which a patient gives up; 0 for never"},
    [URGENT] = {"urgent", RAMIFY_REAL, "0", 0, 1, "share of patients whom triage puts first"},
    [CROWD] = {"crowd", RAMIFY_INTEGER, "0", 0, 1e6,
               "decide on staffing, with a doctor on call once so many wait; 0 for no decision"},
    [SHIFT] = {"shift", RAMIFY_REAL, "4", 1e-6, 1e6, "how long the doctor on call stays"},
    [CLINICS] = {"clinics", RAMIFY_INTEGER, "1", 1, 1e8, "independent clinics, one LP each"},
    {0}};

struct clinic {
    ramify_processes processes;
    ramify_resource doctors;
    ramify_signal crowded;
};

struct patient {
    double came, visit, patience;
    bool urgent;
};

/* All that is random is drawn here, so that every scenario gets the same patients. */
RAMIFY_PROCESS(door, struct clinic, ramify_nothing)
{
    for (;;) {
        RAMIFY_HOLD(ramify_exponential(ramify_random(lp), 1 / ramify_number(lp, ARRIVALS)));
        struct patient *patient = ramify_start(lp, state, PATIENT, sizeof *patient);
        patient->came = ramify_now(lp);
        patient->visit = ramify_exponential(ramify_random(lp), ramify_number(lp, VISIT));
        double mean = ramify_number(lp, PATIENCE);
        double patience = mean > 0 ? ramify_exponential(ramify_random(lp), mean) : RAMIFY_FOREVER;
        patient->patience = patience > ENDLESS_PATIENCE ? RAMIFY_FOREVER : patience;
        patient->urgent = ramify_chance(ramify_random(lp), ramify_number(lp, URGENT));
    }
}
RAMIFY_END

RAMIFY_PROCESS(patient, struct clinic, struct patient)
{
    if (state->crowded.waiting.count && state->doctors.waiting.count >= ramify_number(lp, CROWD))
        ramify_notify(lp, state, &state->crowded);
    RAMIFY_ACQUIRE(&state->doctors, 1, my->urgent ? 0 : 1, my->patience);
    ramify_observe(lp, "gave_up", outcome == RAMIFY_TIMED_OUT);
    if (outcome == RAMIFY_TIMED_OUT)
        return;
    ramify_observe(lp, my->urgent ? "urgent_wait" : "wait", ramify_now(lp) - my->came);
    RAMIFY_HOLD(my->visit);
}
RAMIFY_END

static void hire(ramify_lp *lp, struct clinic *clinic, int doctors)
{
    ramify_set_capacity(lp, clinic, &clinic->doctors, (int)clinic->doctors.capacity + doctors);
    ramify_level(lp, "extra_doctors", doctors);
}

RAMIFY_PROCESS(manager, struct clinic, ramify_nothing)
{
    hire(lp, state, ramify_decide(lp, STAFFING) == EXTRA);
    while (ramify_decide(lp, STAFFING) == ON_CALL) {
        RAMIFY_AWAIT(&state->crowded, RAMIFY_FOREVER);
        hire(lp, state, 1);
        RAMIFY_HOLD(ramify_number(lp, SHIFT));
        hire(lp, state, -1);
    }
}
RAMIFY_END

static const ramify_routine routines[] = {[DOOR] = {"door", door, 0},
                                          [PATIENT] = {"patient", patient, 0},
                                          [MANAGER] = {"manager", manager, RAMIFY_MAY_IDLE},
                                          {0}};

static void open_clinic(ramify_lp *lp, void *state)
{
    struct clinic *clinic = state;
    ramify_set_capacity(lp, clinic, &clinic->doctors, (int)ramify_number(lp, DOCTORS));
    ramify_start(lp, clinic, DOOR, 0);
    if (ramify_number(lp, CROWD) > 0)
        ramify_start(lp, clinic, MANAGER, 0);
}

static void run_clinic(ramify_lp *lp, void *state, const ramify_event *event)
{
    ramify_run_processes(lp, state, event, routines, NULL);
}

static void set_up(ramify_setup *setup)
{
    ramify_set_lps(setup, (int64_t)ramify_setup_number(setup, CLINICS));
    ramify_set_lookahead(setup, ENDLESS_PATIENCE); /* clinics never hear from each other */
    ramify_set_end(setup, 100000);
    ramify_name_event(setup, RAMIFY_PROCESS_EVENT, "wake");
    ramify_setup_number(setup, DOCTORS); /* only init reads it, so --vary must refuse it */
    if (ramify_setup_number(setup, CROWD) > 0) {
        ramify_add_decision(setup, "staffing", 3, (const char *[]){"usual", "extra", "on-call"});
        ramify_set_data(setup, "decides");
    }
}

static int type_of(const void *decides, ramify_id id)
{
    (void)id;
    return decides != NULL;
}

/* A type that may decide pays for it at every event, so the plain clinic has its own. */
static const ramify_type types[] = {
    {"clinic", sizeof(struct clinic), open_clinic, run_clinic, NULL, 0},
    {"managed-clinic", sizeof(struct clinic), open_clinic, run_clinic, NULL, RAMIFY_DECIDES},
    {0}};

const ramify_model clinic_model = {
    .name = "clinic",
    .summary = "Patients wait for doctors or give up, with triage and a staffing decision.",
    .parameters = parameters,
    .types = types,
    .setup = set_up,
    .type_of = type_of,
};

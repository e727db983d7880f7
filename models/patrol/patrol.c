/* Two teams of aircraft and ground units follow waypoints and fire on opponents in range. */
#include "models/patrol/routes.h"
#include "models/patrol/scenario.h"
#include "models/patrol/unit.h"

static const ramify_parameter parameters[] = {
    [GROUPS] = {"groups", RAMIFY_INTEGER, "6", 1, 1e6, "groups, red and blue in turn"},
    [UNITS] = {"units", RAMIFY_INTEGER, "16", 1, 1e8, "units per group"},
    [ROUTES] = {"routes", RAMIFY_TEXT, "meet", 0, 0,
                "meet (each group visits its two neighbours in turn) or circle (all keep their "
                "distance)"},
    [GAP] = {"gap", RAMIFY_REAL, "150", 0, 1e7, "kilometres between groups at the start"},
    [SCENARIO] = {"scenario", RAMIFY_FILE, NULL, 0, 0,
                  "groups and routes from a file, in place of the four options above"},
    [ACCURACY] = {"accuracy", RAMIFY_REAL, "0.3", 0, 1, "chance that a shot which arrives hits"},
    [REPORT_EVERY] = {"report-every", RAMIFY_INTEGER, "10", 0, 1e9,
                      "minutes between records of positions; 0 for none"},
    [WORK_US] = {"work-us", RAMIFY_REAL, "0", 0, 1e7,
                 "microseconds of computation per unit and minute, in a heavy phase"},
    [PHASE] = {"phase", RAMIFY_INTEGER, "20", 1, 1e9,
               "minutes in a phase; even and odd groups take turns to have a heavy one"},
    [LIGHT] = {"light", RAMIFY_REAL, "0.1", 0, 1, "share of --work-us done in a light phase"},
    {0}};

static const ramify_table tables[] = {
    [HITS] = {"hits", "group,shooter,x,y"}, [POSITIONS] = {"positions", "group,x,y,damaged"}, {0}};

static void make_groups(ramify_setup *setup, struct campaign *campaign)
{
    const char *path = ramify_setup_text(setup, SCENARIO);
    if (!path) {
        patrol_generate(setup, campaign);
        return;
    }
    for (int generated = GROUPS; generated < SCENARIO; generated++)
        if (ramify_setup_given(setup, generated))
            ramify_refuse(setup, "--scenario sets the groups and their routes; leave out --%s",
                          parameters[generated].name);
    patrol_read(setup, campaign, path);
}

/* A group's ids are consecutive, so a block partition keeps it on few ranks. */
static int64_t number_units(ramify_setup *setup, struct campaign *campaign)
{
    int64_t units = 0;
    for (size_t i = 0; i < campaign->group_count; i++) {
        campaign->groups[i].first = (ramify_id)units;
        units += campaign->groups[i].units;
        if (units > RAMIFY_MAX_LPS)
            ramify_refuse(setup, "the groups hold more than %d units; use fewer or smaller groups",
                          RAMIFY_MAX_LPS);
    }
    return units;
}

static double fastest(const struct campaign *campaign)
{
    for (size_t i = 0; i < campaign->group_count; i++)
        if (campaign->groups[i].kind == AIR)
            return top_speed(AIR);
    return top_speed(GROUND);
}

static void set_up(ramify_setup *setup)
{
    struct campaign *campaign = ramify_setup_array(setup, NULL, 1, sizeof *campaign);
    campaign->report_every = (int64_t)ramify_setup_number(setup, REPORT_EVERY);
    campaign->work_us = ramify_setup_number(setup, WORK_US);
    campaign->phase = (int64_t)ramify_setup_number(setup, PHASE);
    campaign->light = ramify_setup_number(setup, LIGHT);
    make_groups(setup, campaign);
    ramify_set_lps(setup, number_units(setup, campaign));
    ramify_set_space(setup, 2, fastest(campaign));
    ramify_set_lookahead(setup, LATENCY);
    ramify_set_end(setup, 600);
    ramify_set_data(setup, campaign);
    ramify_name_event(setup, STEP, "step");
    ramify_name_event(setup, SIGHTING, "sighting");
    ramify_name_event(setup, FIRE, "fire");
    ramify_name_event(setup, SHOT, "shot");
}

const ramify_model patrol_model = {
    .name = "patrol",
    .summary = "Two teams of aircraft and ground units patrol, and fire on opponents in range.",
    .parameters = parameters,
    .types = patrol_types,
    .tables = tables,
    .setup = set_up,
};

/* A unit. Each minute it steers for its place in the formation and shows itself to those nearby. It
 * fires on the nearest opponent that it sees. When hit, it halts for repairs and then catches up.
 */
#include "models/patrol/unit.h"

#include <math.h>

#include "models/common/work.h"
#include "models/patrol/campaign.h"

enum { REPAIR_MINUTES = 3 };

struct unit {
    double offset[2];       /* from the formation's centre */
    double target_distance; /* squared */
    int64_t minute, minutes_on_leg;
    uint32_t group, leg;
    ramify_id target;
    uint32_t aiming, repairs_left;
    uint32_t shots, hits_taken;
};

struct sighting {
    double place[2]; /* where the unit is when the sighting arrives */
    uint32_t team;
};

static const struct group *group_of(const ramify_lp *lp, const struct unit *unit)
{
    const struct campaign *campaign = ramify_data(lp);
    return &campaign->groups[unit->group];
}

static uint32_t find_group(const struct campaign *campaign, ramify_id id)
{
    size_t low = 0;
    for (size_t high = campaign->group_count; high - low > 1;) {
        size_t middle = (low + high) / 2;
        if (campaign->groups[middle].first <= id)
            low = middle;
        else
            high = middle;
    }
    return (uint32_t)low;
}

/* Where the timetable wants the unit to be. */
static void find_station(const struct group *group, const struct unit *unit, double *station)
{
    const struct waypoint *from = &group->route[unit->leg];
    const struct waypoint *to = &group->route[(unit->leg + 1) % group->waypoints];
    double share = (double)unit->minutes_on_leg / (double)from->minutes;
    for (int axis = 0; axis < 2; axis++)
        station[axis] =
            from->place[axis] + share * (to->place[axis] - from->place[axis]) + unit->offset[axis];
}

static void init(ramify_lp *lp, void *state)
{
    static const ramify_box sight = {{-SIGHT, -SIGHT}, {SIGHT, SIGHT}};
    static const ramify_box point = {{0}, {0}};
    struct unit *unit = state;
    unit->group = find_group(ramify_data(lp), ramify_self(lp));
    const struct group *group = group_of(lp, unit);
    ramify_id columns = patrol_columns(group->units);
    ramify_id column = (ramify_self(lp) - group->first) % columns;
    ramify_id row = (ramify_self(lp) - group->first) / columns;
    unit->offset[0] = UNIT_SPACING * (column - (columns - 1) / 2.0);
    unit->offset[1] = UNIT_SPACING * (row - (columns - 1) / 2.0);
    double station[2];
    find_station(group, unit, station);
    ramify_place(lp, station, &sight, &point);
    ramify_send(lp, ramify_self(lp), 0, STEP, 0);
}

static void compute(const struct campaign *campaign, const struct unit *unit)
{
    bool heavy = (unit->minute / campaign->phase + unit->group) % 2 == 0;
    double work = campaign->work_us * campaign->groups[unit->group].route[unit->leg].work;
    work_burn(heavy ? work : work * campaign->light);
}

static void advance_timetable(const struct group *group, struct unit *unit)
{
    unit->minute++;
    if (++unit->minutes_on_leg == group->route[unit->leg].minutes) {
        unit->minutes_on_leg = 0;
        unit->leg = (uint32_t)((unit->leg + 1) % group->waypoints);
    }
}

static void steer_and_show(ramify_lp *lp, const struct unit *unit, const double *place)
{
    const struct group *group = group_of(lp, unit);
    double station[2];
    find_station(group, unit, station);
    double velocity[2] = {station[0] - place[0], station[1] - place[1]};
    double speed = sqrt(velocity[0] * velocity[0] + velocity[1] * velocity[1]);
    double limit = top_speed(group->kind) * (1 - 1e-9); /* rounding must not pass the top speed */
    struct sighting *sighting = ramify_publish(lp, NULL, LATENCY, SIGHTING, sizeof *sighting);
    sighting->team = group->team;
    for (int axis = 0; axis < 2; axis++) {
        if (speed > limit)
            velocity[axis] *= limit / speed;
        sighting->place[axis] = place[axis] + LATENCY * velocity[axis];
    }
    ramify_set_velocity(lp, velocity);
}

static void step(ramify_lp *lp, struct unit *unit)
{
    const struct campaign *campaign = ramify_data(lp);
    const struct group *group = group_of(lp, unit);
    double place[2];
    ramify_position(lp, place);
    if (campaign->report_every && unit->minute % campaign->report_every == 0)
        ramify_record(lp, POSITIONS, "%s,%.3f,%.3f,%d", group->name, place[0], place[1],
                      unit->repairs_left > 0);
    compute(campaign, unit);
    advance_timetable(group, unit);
    if (unit->repairs_left)
        unit->repairs_left--;
    if (!unit->repairs_left)
        steer_and_show(lp, unit, place);
    ramify_send(lp, ramify_self(lp), 1, STEP, 0);
}

static void see(ramify_lp *lp, struct unit *unit, const ramify_event *event)
{
    const struct sighting *sighting = event->payload;
    if (sighting->team == group_of(lp, unit)->team || unit->repairs_left)
        return;
    double place[2];
    ramify_position(lp, place);
    double east = sighting->place[0] - place[0];
    double north = sighting->place[1] - place[1];
    double distance = east * east + north * north;
    if (distance > SIGHT * SIGHT || (unit->aiming && distance >= unit->target_distance))
        return;
    /* With no delay, FIRE runs after all the sightings of this instant. */
    if (!unit->aiming)
        ramify_send(lp, ramify_self(lp), 0, FIRE, 0);
    unit->aiming = true;
    unit->target = event->sender;
    unit->target_distance = distance;
}

/* The shot misses a target that is out of sight by the time that it arrives. */
static void fire(ramify_lp *lp, struct unit *unit)
{
    ramify_publish_to(lp, unit->target, NULL, LATENCY, SHOT, 0);
    unit->shots++;
    unit->aiming = false;
}

static void take_shot(ramify_lp *lp, struct unit *unit, ramify_id shooter)
{
    static const double at_rest[2] = {0, 0};
    if (unit->repairs_left || !ramify_chance(ramify_random(lp), ramify_number(lp, ACCURACY)))
        return;
    double place[2];
    ramify_position(lp, place);
    ramify_record(lp, HITS, "%s,%u,%.3f,%.3f", group_of(lp, unit)->name, shooter, place[0],
                  place[1]);
    ramify_set_velocity(lp, at_rest);
    unit->repairs_left = REPAIR_MINUTES + 1; /* the minute under way does not count */
    unit->hits_taken++;
}

static void handle(ramify_lp *lp, void *state, const ramify_event *event)
{
    switch (event->type) {
    case STEP:
        step(lp, state);
        break;
    case SIGHTING:
        see(lp, state, event);
        break;
    case FIRE:
        fire(lp, state);
        break;
    default:
        take_shot(lp, state, event->sender);
    }
}

static void finish(ramify_lp *lp, const void *state)
{
    const struct unit *unit = state;
    ramify_metric(lp, "shots", unit->shots);
    ramify_metric(lp, group_of(lp, unit)->team == RED ? "hits_on_red" : "hits_on_blue",
                  unit->hits_taken);
}

const ramify_type patrol_types[] = {{"unit", sizeof(struct unit), init, handle, finish, 0}, {0}};

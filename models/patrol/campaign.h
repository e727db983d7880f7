/* What the parts of the patrol model share. Distances are in kilometres, and time is in minutes. */
#ifndef MODELS_PATROL_CAMPAIGN_H
#define MODELS_PATROL_CAMPAIGN_H

#include <math.h>
#include <ramify.h>

enum { GROUPS, UNITS, ROUTES, GAP, SCENARIO, ACCURACY, REPORT_EVERY, WORK_US, PHASE, LIGHT };
enum { HITS, POSITIONS };

enum team { RED, BLUE, TEAMS };
enum kind { AIR, GROUND, KINDS };

#define SIGHT 5.0        /* half the side of the square in which a unit is seen, and can fire */
#define UNIT_SPACING 4.0 /* between neighbours in a formation */
#define LATENCY 0.25     /* of a sighting or a shot: the model's lookahead */

/* A waypoint of the formation's centre, and the leg from it to the next. */
struct waypoint {
    double place[2];
    double work; /* as a multiple of --work-us */
    int64_t minutes;
    long line; /* in the scenario file */
};

/* The units with ids from `first` on, in a square formation. The route is a loop. */
struct group {
    const char *name;
    enum team team;
    enum kind kind;
    ramify_id first, units;
    struct waypoint *route;
    size_t waypoints;
};

struct campaign {
    struct group *groups;
    size_t group_count;
    int64_t report_every, phase;
    double work_us, light;
};

static inline double top_speed(enum kind kind)
{
    return kind == AIR ? 8 : 1;
}

/* The units in a row of the smallest square formation that holds them all. */
static inline ramify_id patrol_columns(ramify_id units)
{
    return (ramify_id)ceil(sqrt(units));
}

#endif

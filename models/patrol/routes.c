/* Generated routes. The groups start in a row from west to east, red and blue in turn. Every third
 * is on the ground, so each has a neighbour that is fast enough to come and meet it. */
#include "models/patrol/routes.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define CRUISE 0.8     /* of the top speed, so that a repaired unit can catch up */
#define INTRUSION 12.0 /* km by which two formations overlap when they meet, at the most */

enum { MEETING_MINUTES = 5, CIRCLE_MINUTES = 10, MOST_WAYPOINTS = 6, NAME_SIZE = 24 };

static enum kind kind_of(int64_t index)
{
    return index % 3 == 2 ? GROUND : AIR;
}

static void add_waypoint(struct group *group, double x, double y, int64_t minutes)
{
    group->route[group->waypoints++] = (struct waypoint){{x, y}, .work = 1, .minutes = minutes};
}

/* Adds a trip to meet the neighbour in `direction`, and back. Each of the two groups covers a
 * share of the distance in proportion to its top speed. */
static void add_visit(struct group *group, int64_t index, int direction, double home,
                      double distance)
{
    double speed = top_speed(group->kind);
    double share = speed / (speed + top_speed(kind_of(index + direction)));
    double slowest_approach = CRUISE * (top_speed(AIR) + top_speed(GROUND));
    int64_t minutes = 1 + (int64_t)(distance / slowest_approach);
    double meeting = home + direction * share * distance;
    add_waypoint(group, home, 0, minutes);
    add_waypoint(group, meeting, 0, MEETING_MINUTES);
    add_waypoint(group, meeting, 0, minutes);
}

/* All groups go round the same square in step, so the gaps between them stay as they are. */
static void add_circle(struct group *group, double home)
{
    double side = CRUISE * top_speed(GROUND) * CIRCLE_MINUTES;
    add_waypoint(group, home, 0, CIRCLE_MINUTES);
    add_waypoint(group, home + side, 0, CIRCLE_MINUTES);
    add_waypoint(group, home + side, side, CIRCLE_MINUTES);
    add_waypoint(group, home, side, CIRCLE_MINUTES);
}

static bool routes_meet(ramify_setup *setup)
{
    const char *routes = ramify_setup_text(setup, ROUTES);
    if (strcmp(routes, "meet") != 0 && strcmp(routes, "circle") != 0)
        ramify_refuse(setup, "--routes: '%s' is not known; use meet or circle", routes);
    return strcmp(routes, "meet") == 0;
}

void patrol_generate(ramify_setup *setup, struct campaign *campaign)
{
    bool meet = routes_meet(setup);
    size_t count = (size_t)ramify_setup_number(setup, GROUPS);
    ramify_id units = (ramify_id)ramify_setup_number(setup, UNITS);
    double gap = ramify_setup_number(setup, GAP);
    double width = UNIT_SPACING * (patrol_columns(units) - 1);
    struct waypoint *routes =
        ramify_setup_array(setup, NULL, count * MOST_WAYPOINTS, sizeof *routes);
    char *names = ramify_setup_array(setup, NULL, count, NAME_SIZE);
    campaign->groups = ramify_setup_array(setup, NULL, count, sizeof *campaign->groups);
    campaign->group_count = count;
    for (int64_t i = 0; i < (int64_t)count; i++) {
        char *name = &names[i * NAME_SIZE];
        struct group *group = &campaign->groups[i];
        *group = (struct group){name, i % 2 ? BLUE : RED, kind_of(i), .units = units,
                                .route = &routes[i * MOST_WAYPOINTS]};
        (void)snprintf(name, NAME_SIZE, "%s-%d", group->team == RED ? "red" : "blue", (int)i);
        double home = (double)i * (width + gap);
        if (meet) {
            int direction = group->team == RED ? 1 : -1;
            add_visit(group, i, direction, home, gap + fmin(width, INTRUSION));
            add_visit(group, i, -direction, home, gap + fmin(width, INTRUSION));
        } else {
            add_circle(group, home);
        }
    }
}

/* The handlers of the roads model, and what they read. */
#ifndef MODELS_ROADS_TRAFFIC_H
#define MODELS_ROADS_TRAFFIC_H

#include "models/roads/layout.h"
#include "models/roads/routes.h"

enum { NETWORK_FILE, TRIPS_FILE, DEMAND, INCIDENTS, CAPACITY_SCALE, TIME_UNIT };
enum { VEHICLE, DEPARTURE, NEW_MINUTE, INCIDENT };
enum { LINKS_TABLE };
enum { INCIDENT_DECISION };
enum { DEMAND_MINUTES = 60, INCIDENT_START_MINUTE = 30, INCIDENT_END_MINUTE = 40 };

struct roads {
    struct network network;
    struct routes routes;
    struct layout layout;
    struct adjacency leaving;
    ramify_time *headways; /* by link: the least time between two vehicles that leave its queue */
    uint32_t *incident_links; /* that of choice 1 first */
    uint32_t incident_count;
};

/* The vehicles themselves are events, and each delay goes straight to a metric. So the state holds
 * nothing that an incident changes for good, and clones merge once its vehicles have passed. */
struct link_state {
    ramify_time busy_until; /* the earliest time at which another vehicle may leave the queue */
    uint64_t vehicles, trips_started, trips_completed;
    double free_flow_ticks; /* of the trips that started here */
    bool has_incident;
};

void link_init(ramify_lp *lp, void *state);
void link_event(ramify_lp *lp, void *state, const ramify_event *event);
void link_finish(ramify_lp *lp, const void *state);
void dispatcher_init(ramify_lp *lp, void *state);

#endif

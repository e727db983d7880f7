/* An automated highway: vehicles form platoons, which merge, split and change lane. */
#include "models/highway/driving.h"
#include "models/highway/manoeuvres.h"

#define USUAL_ROOM 30.0 /* metres of road per vehicle when --length is not given */
#define LEAST_ROOM 4.0
#define LEAST_WISH (100 * KMH)
#define USUAL_WISH (110 * KMH)

static const ramify_parameter parameters[] = {
    [VEHICLES] = {"vehicles", RAMIFY_INTEGER, "300", 1, 1e8, "vehicles on the road"},
    [LENGTH] = {"length", RAMIFY_REAL, NULL, LEAST_ROOM, 1e10,
                "metres of road over which they are spread at the start; by default 30 each"},
    [JOIN_RATE] = {"join-rate", RAMIFY_REAL, "0.5", 0, 1 / CYCLE,
                   "how often per second a leader close behind a platoon asks to merge"},
    [SPLIT_RATE] = {"split-rate", RAMIFY_REAL, "0.01", 0, 1 / CYCLE,
                    "how often per second a member asks to split its platoon"},
    {0}};

static const ramify_table tables[] = {
    [MANOEUVRES] = {"manoeuvres", "manoeuvre,partner,lane,size,position,speed"}, {0}};

/* Vehicles start along the road in order of id, so a block partition gives each rank a stretch
 * of road. */
static void init(ramify_lp *lp, void *state)
{
    static const ramify_box radio = {{-RADIO}, {RADIO}};
    static const ramify_box point = {{0}, {0}};
    const double *room = ramify_data(lp);
    struct vehicle *vehicle = state;
    ramify_id self = ramify_self(lp);
    double place = *room * self;
    double speed = LEAST_WISH;
    ramify_place(lp, &place, &radio, &point);
    ramify_set_velocity(lp, &speed);
    place += speed * SLOT;
    vehicle->own = (struct platoon){place, place, speed, self, (uint16_t)(self % LANES), 1};
    vehicle->wish =
        ramify_triangular(ramify_random(lp), LEAST_WISH, USUAL_WISH, TOP_SPEED - CLOSING_SPEED);
    ramify_send(lp, self, 0, STEP, 0);
}

static void hear(ramify_lp *lp, struct vehicle *vehicle, const struct platoon *beacon)
{
    if (beacon->leader == vehicle->own.leader) {
        highway_follow(lp, vehicle, beacon);
        if (vehicle->rank > 0)
            highway_consider_split(lp, vehicle);
    } else if (vehicle->rank == 0) {
        highway_see(vehicle, beacon);
    }
}

static void handle(ramify_lp *lp, void *state, const ramify_event *event)
{
    struct vehicle *vehicle = state;
    switch (event->type) {
    case STEP:
        highway_step(lp, vehicle);
        break;
    case BEACON:
        hear(lp, vehicle, event->payload);
        break;
    case PLAN:
        highway_plan(lp, vehicle);
        break;
    case REQUEST:
        highway_answer(lp, vehicle, event);
        break;
    case CONSENT:
        highway_carry_out(lp, vehicle, event);
        break;
    case REFUSAL:
        vehicle->refusals++;
        break;
    default:
        highway_hand_over(vehicle, event);
    }
}

static void finish(ramify_lp *lp, const void *state)
{
    const struct vehicle *vehicle = state;
    ramify_metric(lp, "merges", vehicle->done[MERGE]);
    ramify_metric(lp, "splits", vehicle->done[SPLIT]);
    ramify_metric(lp, "lane_changes", vehicle->done[LANE_CHANGE]);
    ramify_metric(lp, "refusals", vehicle->refusals);
    ramify_metric(lp, "collisions", vehicle->collisions);
    ramify_metric(lp, "platoons", vehicle->rank == 0);
    ramify_metric(lp, "platooned_vehicles", vehicle->rank == 0 ? vehicle->own.size : 0);
    ramify_metric(lp, "mean_speed", vehicle->own.speed / KMH / ramify_lps(lp));
}

static void set_up(ramify_setup *setup)
{
    double vehicles = ramify_setup_number(setup, VEHICLES);
    double length = ramify_setup_number(setup, LENGTH);
    double *room = ramify_setup_array(setup, NULL, 1, sizeof *room);
    *room = length > 0 ? length / vehicles : USUAL_ROOM;
    if (*room < LEAST_ROOM)
        ramify_refuse(setup, "%.0f vehicles do not fit on %g m; give a --length of at least %.0f",
                      vehicles, length, vehicles * LEAST_ROOM);
    ramify_set_lps(setup, (int64_t)vehicles);
    ramify_set_space(setup, 1, TOP_SPEED);
    ramify_set_lookahead(setup, SLOT);
    ramify_set_end(setup, 300);
    ramify_set_data(setup, room);
    ramify_name_event(setup, STEP, "step");
    ramify_name_event(setup, BEACON, "beacon");
    ramify_name_event(setup, PLAN, "plan");
    ramify_name_event(setup, REQUEST, "request");
    ramify_name_event(setup, CONSENT, "consent");
    ramify_name_event(setup, REFUSAL, "refusal");
    ramify_name_event(setup, HAND_OVER, "hand_over");
}

static const ramify_type types[] = {{"vehicle", sizeof(struct vehicle), init, handle, finish, 0},
                                    {0}};

const ramify_model highway_model = {
    .name = "highway",
    .summary = "Vehicles in platoons merge, split and change lane by request and reply.",
    .parameters = parameters,
    .types = types,
    .tables = tables,
    .setup = set_up,
};

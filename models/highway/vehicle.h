/* What the parts of the highway model share. Distances are in metres, and time is in seconds.
 *
 * All platoons keep one cycle of five slots, each as long as a message takes:
 *   0  Each leader picks a speed, and publishes it in a beacon.
 *   1  Its platoon takes that speed. Leaders and members, having heard all beacons, send requests.
 *   2  Leaders reply. One that has asked or agreed in this cycle refuses.
 *   3  The asker tells the members whose leader changes.
 *   4  They follow the new one.
 * So a manoeuvre starts and ends within a cycle, and no platoon takes part in two at once. Speeds
 * change only in slot 1, so a beacon can say exactly where its platoon will be in the next cycle's
 * slot 1. All decisions compare those places. */
#ifndef MODELS_HIGHWAY_VEHICLE_H
#define MODELS_HIGHWAY_VEHICLE_H

#include <ramify.h>

enum { VEHICLES, LENGTH, JOIN_RATE, SPLIT_RATE };
enum { MANOEUVRES };
enum { STEP, BEACON, PLAN, REQUEST, CONSENT, REFUSAL, HAND_OVER };
enum { LANES = 3, LARGEST_PLATOON = 20 };
enum manoeuvre { MERGE, SPLIT, LANE_CHANGE, MANOEUVRE_KINDS };

#define SLOT 0.1 /* the model's lookahead */
#define CYCLE 0.5
#define KMH (1 / 3.6)
#define TOP_SPEED (250 * KMH)
#define LEAST_SPEED (90 * KMH)
#define CLOSING_SPEED 2.5 /* m/s by which new members gain on their leader */
#define SIGHT 120.0       /* the distance at which a leader sees another platoon */
#define RADIO 300.0 /* from a leader to the farthest vehicle that can see its platoon's tail */
#define CAR_LENGTH 5.0
#define CAR_SPACING 6.0 /* within a platoon */

/* A platoon as its beacon describes it. A lone vehicle is a platoon of one; a size of 0 is none. */
struct platoon {
    double head, tail; /* where the fronts of its first and last vehicle will be */
    double speed;
    ramify_id leader;
    uint16_t lane, size;
};

struct vehicle {
    struct platoon own;
    struct platoon ahead[LANES], behind[LANES]; /* a leader's nearest neighbours in this cycle */
    double wish;                                /* the speed that it would like */
    double apart_until;                         /* it joins no platoon before this time */
    uint32_t rank;                              /* in the platoon; 0 is the leader */
    uint32_t former_lane;                       /* its lane at the start of this cycle */
    uint32_t busy; /* it has asked for a manoeuvre, or agreed to one, in this cycle */
    uint32_t done[MANOEUVRE_KINDS], refusals, collisions;
};

static inline double gap_between(const struct platoon *rear, const struct platoon *front)
{
    return front->tail - CAR_LENGTH - rear->head;
}

/* How far the last member lags behind its place. */
static inline double slack_of(const struct platoon *platoon)
{
    return platoon->head - platoon->tail - CAR_SPACING * (platoon->size - 1);
}

#endif

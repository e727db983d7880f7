#include "models/highway/driving.h"

#include <math.h>
#include <string.h>

/* In metres per second squared. */
#define ACCELERATION 2.0
#define GENTLE_BRAKING 3.0
#define HARD_BRAKING 10.0
#define HEADWAY 0.5  /* seconds that a leader likes to stay behind the platoon ahead */
#define SETTLING 4.0 /* seconds over which it corrects that distance */

/* The highest speed from which `rear` could still brake in time if `front` braked as hard as it
 * can. No vehicle drives below LEAST_SPEED, so only the excess over that speed has to be shed. */
static double safe_speed(const struct platoon *rear, const struct platoon *front)
{
    const double half_step = HARD_BRAKING * CYCLE / 2;
    double excess = front->speed - LEAST_SPEED - half_step;
    double room = gap_between(rear, front) - (CAR_SPACING - CAR_LENGTH);
    return LEAST_SPEED - half_step + sqrt(fmax(0, excess * excess + 2 * HARD_BRAKING * room));
}

static double speed_behind(const struct platoon *own, const struct platoon *front)
{
    if (!front->size)
        return TOP_SPEED;
    double easy = front->speed + (gap_between(own, front) - HEADWAY * own->speed) / SETTLING;
    return fmin(fmax(easy, own->speed - GENTLE_BRAKING * CYCLE), safe_speed(own, front));
}

bool highway_has_room(const struct platoon *rear, const struct platoon *front)
{
    if (!rear->size || !front->size)
        return true;
    return gap_between(rear, front) >= HEADWAY * rear->speed &&
           safe_speed(rear, front) >= rear->speed;
}

/* In the cycle after a lane change, a leader also keeps its distance from the vehicle ahead in
 * its former lane, because that one may have made the same change at the same time. */
static double choose_speed(const struct vehicle *vehicle)
{
    const struct platoon *own = &vehicle->own;
    double speed = fmin(vehicle->wish, own->speed + ACCELERATION * CYCLE);
    speed = fmax(speed, own->speed - GENTLE_BRAKING * CYCLE);
    speed = fmin(speed, speed_behind(own, &vehicle->ahead[own->lane]));
    speed = fmin(speed, speed_behind(own, &vehicle->ahead[vehicle->former_lane]));
    return fmax(speed, LEAST_SPEED);
}

/* The beacon goes to every vehicle that is within sight of some part of the platoon. */
static void send_beacon(ramify_lp *lp, const struct platoon *own)
{
    double place = 0;
    ramify_position(lp, &place);
    ramify_box region = {{place - (own->head - own->tail) - SIGHT}, {place + SIGHT}};
    memcpy(ramify_publish(lp, &region, SLOT, BEACON, sizeof *own), own, sizeof *own);
}

void highway_step(ramify_lp *lp, struct vehicle *vehicle)
{
    struct platoon *own = &vehicle->own;
    if (vehicle->rank > 0)
        return; /* it has joined another platoon since it set this timer */
    double slack = fmax(0, slack_of(own) - CLOSING_SPEED * CYCLE);
    own->speed = choose_speed(vehicle);
    own->head += own->speed * CYCLE;
    own->tail = own->head - CAR_SPACING * (own->size - 1) - slack;
    send_beacon(lp, own);

    memset(vehicle->ahead, 0, sizeof vehicle->ahead);
    memset(vehicle->behind, 0, sizeof vehicle->behind);
    vehicle->former_lane = own->lane;
    vehicle->busy = false;
    /* PLAN has priority 1, so it runs after all the beacons that arrive at the same time. */
    ramify_send_ticks(lp, ramify_self(lp), ramify_ticks(lp, SLOT), 1, PLAN, 0);
    ramify_send(lp, ramify_self(lp), CYCLE, STEP, 0);
}

/* The leader hears its own beacon too, so the whole platoon changes speed on the same tick. */
void highway_follow(ramify_lp *lp, struct vehicle *vehicle, const struct platoon *beacon)
{
    double place = 0;
    ramify_position(lp, &place);
    double speed = (beacon->head - CAR_SPACING * vehicle->rank - place) / CYCLE;
    speed = fmin(speed, fmin(beacon->speed + CLOSING_SPEED, TOP_SPEED));
    ramify_set_velocity(lp, &speed);
    vehicle->own = *beacon;
}

void highway_see(struct vehicle *vehicle, const struct platoon *other)
{
    const struct platoon *own = &vehicle->own;
    if (other->head > own->head) {
        struct platoon *ahead = &vehicle->ahead[other->lane];
        if (!ahead->size || other->tail < ahead->tail)
            *ahead = *other;
        if (other->lane == own->lane && gap_between(own, other) < 0)
            vehicle->collisions++;
    } else {
        struct platoon *behind = &vehicle->behind[other->lane];
        if (!behind->size || other->head > behind->head)
            *behind = *other;
    }
}

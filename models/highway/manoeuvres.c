#include "models/highway/manoeuvres.h"

#include <math.h>

#include "models/highway/driving.h"

#define MERGE_GAP 40.0      /* metres; the most slack that a merge may leave */
#define SAME_SPEED 0.5      /* m/s by which a platoon may be faster than one that it joins */
#define WORTH_PASSING 3.0   /* m/s that a vehicle must gain to pull out and pass */
#define STAY_APART 20.0     /* seconds after a split in which the new leader joins nobody */
#define CLOSED_UP 0.001     /* metres of slack that count as a rounding error */
#define KEEP_RIGHT_RATE 0.2 /* how often per second a vehicle moves right, if it loses nothing */

/* A request carries the asker's platoon as it would be after the manoeuvre. A consent carries
 * the answerer's platoon as it was before. */
struct message {
    struct platoon platoon;
    uint32_t manoeuvre, rank;
};

/* Members of `old_leader` from `first_rank` on now follow `new_leader`, and add `shift` to their
 * rank. */
struct hand_over {
    ramify_id old_leader, new_leader;
    uint32_t first_rank;
    int32_t shift;
};

static void tell(ramify_lp *lp, ramify_id to, int type, struct message message)
{
    *(struct message *)ramify_publish_to(lp, to, NULL, SLOT, type, sizeof message) = message;
}

static void record(ramify_lp *lp, struct vehicle *vehicle, enum manoeuvre manoeuvre,
                   ramify_id partner, int size)
{
    static const char *const names[MANOEUVRE_KINDS] = {"merge", "split", "lane-change"};
    double place = 0;
    ramify_position(lp, &place);
    ramify_record(lp, MANOEUVRES, "%s,%u,%d,%d,%.1f,%.1f", names[manoeuvre], partner,
                  vehicle->own.lane, size, place, vehicle->own.speed / KMH);
    vehicle->done[manoeuvre]++;
}

static bool happens(ramify_lp *lp, double rate)
{
    return ramify_chance(ramify_random(lp), rate * CYCLE);
}

/* ---- Asking ---- */

static double speed_in_lane(const struct vehicle *vehicle, int lane)
{
    const struct platoon *ahead = &vehicle->ahead[lane];
    return ahead->size ? fmin(ahead->speed, vehicle->wish) : vehicle->wish;
}

/* Cycles alternate between left and right, so two vehicles never enter a lane from both sides. */
static int wanted_lane(ramify_lp *lp, const struct vehicle *vehicle)
{
    int lane = vehicle->own.lane;
    int other = (int64_t)(ramify_now(lp) / CYCLE) % 2 ? lane - 1 : lane + 1;
    if (other < 0 || other >= LANES)
        return lane;
    if (other > lane)
        return speed_in_lane(vehicle, other) > speed_in_lane(vehicle, lane) + WORTH_PASSING ? other
                                                                                            : lane;
    bool no_loss = speed_in_lane(vehicle, other) >= speed_in_lane(vehicle, lane);
    return no_loss && happens(lp, KEEP_RIGHT_RATE) ? other : lane;
}

static void change_lane(ramify_lp *lp, struct vehicle *vehicle, uint16_t lane, ramify_id partner)
{
    vehicle->own.lane = lane;
    record(lp, vehicle, LANE_CHANGE, partner, 1);
}

/* Only a lone vehicle changes lane. It asks the leader that it would cut in front of, if any. */
static bool try_lane_change(ramify_lp *lp, struct vehicle *vehicle)
{
    struct platoon moved = vehicle->own;
    if (moved.size > 1)
        return false;
    moved.lane = (uint16_t)wanted_lane(lp, vehicle);
    if (moved.lane == vehicle->own.lane || !highway_has_room(&moved, &vehicle->ahead[moved.lane]))
        return false;
    const struct platoon *behind = &vehicle->behind[moved.lane];
    if (behind->size)
        tell(lp, behind->leader, REQUEST, (struct message){moved, LANE_CHANGE, 0});
    else
        change_lane(lp, vehicle, moved.lane, ramify_self(lp));
    return true;
}

static struct platoon joined(const struct platoon *front, const struct platoon *rear)
{
    struct platoon both = *front;
    both.size = (uint16_t)(front->size + rear->size);
    both.tail = rear->tail;
    return both;
}

static bool try_merge(ramify_lp *lp, const struct vehicle *vehicle)
{
    const struct platoon *own = &vehicle->own;
    const struct platoon *front = &vehicle->ahead[own->lane];
    if (!front->size || ramify_now(lp) < vehicle->apart_until)
        return false;
    struct platoon both = joined(front, own);
    if (slack_of(&both) > MERGE_GAP || own->speed > front->speed + SAME_SPEED ||
        own->speed < front->speed - CLOSING_SPEED || !happens(lp, ramify_number(lp, JOIN_RATE)))
        return false;
    tell(lp, front->leader, REQUEST, (struct message){*own, MERGE, 0});
    return true;
}

void highway_plan(ramify_lp *lp, struct vehicle *vehicle)
{
    vehicle->busy = try_lane_change(lp, vehicle) || try_merge(lp, vehicle);
}

void highway_consider_split(ramify_lp *lp, const struct vehicle *vehicle)
{
    if (happens(lp, ramify_number(lp, SPLIT_RATE)))
        tell(lp, vehicle->own.leader, REQUEST,
             (struct message){vehicle->own, SPLIT, vehicle->rank});
}

/* ---- Answering ---- */

static struct platoon first_members(const struct platoon *platoon, uint32_t count)
{
    struct platoon front = *platoon;
    front.size = (uint16_t)count;
    front.tail = front.head - CAR_SPACING * (count - 1);
    return front;
}

/* Does this leader's part of the manoeuvre, if it can. */
static bool agree(struct vehicle *vehicle, const struct message *request)
{
    struct platoon *own = &vehicle->own;
    switch (request->manoeuvre) {
    case MERGE:
        if (own->size + request->platoon.size > LARGEST_PLATOON)
            return false;
        *own = joined(own, &request->platoon);
        return true;
    case SPLIT:
        if (slack_of(own) > CLOSED_UP)
            return false;
        *own = first_members(own, request->rank);
        return true;
    default:
        if (!highway_has_room(own, &request->platoon))
            return false;
        highway_see(vehicle, &request->platoon);
        return true;
    }
}

void highway_answer(ramify_lp *lp, struct vehicle *vehicle, const ramify_event *request)
{
    const struct message *asked = request->payload;
    struct message reply = {vehicle->own, asked->manoeuvre, 0};
    bool agreed = !vehicle->busy && agree(vehicle, asked);
    vehicle->busy |= agreed;
    tell(lp, request->sender, agreed ? CONSENT : REFUSAL, reply);
}

/* ---- Carrying out ---- */

static void announce(ramify_lp *lp, struct hand_over order)
{
    *(struct hand_over *)ramify_publish(lp, NULL, SLOT, HAND_OVER, sizeof order) = order;
}

static void merge(ramify_lp *lp, struct vehicle *vehicle, const struct platoon *front)
{
    announce(lp, (struct hand_over){ramify_self(lp), front->leader, 0, front->size});
    record(lp, vehicle, MERGE, front->leader, front->size + vehicle->own.size);
}

static void split(ramify_lp *lp, struct vehicle *vehicle, const struct platoon *whole)
{
    uint32_t rank = vehicle->rank;
    struct platoon *own = &vehicle->own;
    announce(lp, (struct hand_over){whole->leader, ramify_self(lp), rank, -(int32_t)rank});
    own->head -= CAR_SPACING * rank;
    own->size = (uint16_t)(whole->size - rank);
    vehicle->ahead[own->lane] = first_members(whole, rank);
    vehicle->former_lane = own->lane;
    vehicle->apart_until = ramify_now(lp) + STAY_APART;
    ramify_send(lp, ramify_self(lp), 2 * SLOT, STEP, 0);
    record(lp, vehicle, SPLIT, whole->leader, own->size);
}

void highway_carry_out(ramify_lp *lp, struct vehicle *vehicle, const ramify_event *consent)
{
    const struct message *reply = consent->payload;
    if (reply->manoeuvre == MERGE)
        merge(lp, vehicle, &reply->platoon);
    else if (reply->manoeuvre == SPLIT)
        split(lp, vehicle, &reply->platoon);
    else
        change_lane(lp, vehicle, reply->platoon.lane, consent->sender);
}

void highway_hand_over(struct vehicle *vehicle, const ramify_event *order)
{
    const struct hand_over *change = order->payload;
    if (vehicle->own.leader != change->old_leader || vehicle->rank < change->first_rank)
        return;
    vehicle->own.leader = change->new_leader;
    vehicle->rank = (uint32_t)((int32_t)vehicle->rank + change->shift);
}

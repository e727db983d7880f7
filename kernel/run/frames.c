/* Who reads each kind of frame. */
#include "kernel/run/kernel.h"
#include "kernel/sync/route.h"
#include "kernel/wire/bundle.h"

void frame_deliver(struct rank *rank, struct peer *peer, enum frame_kind kind)
{
    if (kind == FRAME_REDUCTION) {
        reduction_receive(&rank->rounds.reduction, &peer->in.bytes);
    } else if (kind == FRAME_EVENT) {
        struct event event = unpack_event(&peer->in);
        route_arrival(rank, &event);
    } else if (kind == FRAME_NULL || kind == FRAME_HELLO) {
        nulls_receive(rank, peer->rank, &peer->in.bytes);
    } else if (kind == FRAME_BUNDLE) {
        bundle_absorb(&peer->in);
    } else if (kind == FRAME_FIGURES) {
        finish_receive(rank, peer->rank, &peer->in.bytes);
    } else {
        EACH_FEATURE (feature, rank, receive)
            feature->receive(feature, kind, peer);
    }
    if (peer->in.bytes.failed)
        rank_abort(rank, STATUS_FAILED,
                   "rank %d sent a message that rank %d cannot read; run the same binary and "
                   "input on every rank",
                   peer->rank, rank->transport->rank);
}

/* A replica that is far behind takes over its partner's committed state: the LPs, the events that
 * the part has sent itself, and the totals. Events from other parts reach both replicas anyway, and
 * each keeps the records of the events that it ran, so neither has to be sent;
 * kernel/output/collate.c drops a record that both have. */
#ifndef REPLICA_CATCH_UP_H
#define REPLICA_CATCH_UP_H

#include "replica/filter.h"

struct catch_up {
    uint32_t lag; /* --replica-lag */
    bool awaits_state;
    bool partner_wants_state;
    uint64_t skipped_events, count;
};

/* The events that this replica has committed or skipped. */
uint64_t catch_up_events(const struct catch_up *catch_up, const struct engine *engine);
/* Whether to ask a partner that has this progress, and has got through so many events. */
bool catch_up_is_due(const struct catch_up *catch_up, const struct engine *engine,
                     struct vtime ahead, uint64_t partner_events);

/* The state is that before the committed time, so no event of that very time may have run without a
 * snapshot: it could not be undone. */
bool catch_up_can_send(const struct engine *engine);
void catch_up_send(struct engine *engine, int partner, int frame);
/* Returns false, and changes nothing, if this rank is no longer behind. */
bool catch_up_receive(struct catch_up *catch_up, struct filter *filter, struct reader *reader,
                      uint64_t partner_events);

#endif

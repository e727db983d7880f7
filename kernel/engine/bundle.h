/* A bundle is a list of things that change hands: LPs, their pending events, and results. Messages
 * and checkpoints both use this one form, so a change here is a new checkpoint format. */
#ifndef KERNEL_ENGINE_BUNDLE_H
#define KERNEL_ENGINE_BUNDLE_H

#include "kernel/engine/engine.h"

/* These numbers are stored in checkpoints. */
enum item_kind { ITEM_LP = 1, ITEM_EVENT = 2, ITEM_TALLY = 3, ITEM_EFFECT = 4 };

void bundle_add_lp(struct packer *packer, struct physical_lp *lp, ramify_id id);
void bundle_add_event(struct packer *packer, const struct event *event);
void bundle_add_effect(struct packer *packer, const struct effect *effect);
void bundle_add_effects(struct packer *packer, const struct effect_list *list);
void bundle_add_tally(struct packer *packer, set_id set, const struct tally *tally);
/* Adds the tallies, the metrics and the warnings. */
void bundle_add_sums(struct packer *packer, const struct totals *totals);
/* What another rank may lack to list the scenarios: the questions, and finish handlers' endings. */
void bundle_add_tree(struct packer *packer, const struct output *output);
/* For a pending event after a retreat, when nothing can retract it any more. An anti-message that
 * is left by then has lost its event to a scenario that ended, and is left out. */
void bundle_add_final_event(struct packer *packer, const struct event *event);

/* Reads the content of an ITEM_LP into an empty slot, which has `room` bytes behind it. */
void bundle_read_lp(struct unpacker *unpacker, struct physical_lp *lp, size_t room, ramify_id id);
/* Takes every item that is left into this rank, which must be the one for its LPs and events, or
 * allow moves. An LP replaces any of the same id. */
void bundle_absorb(struct engine *engine, struct unpacker *unpacker);
/* The same as a frame's reader. */
void bundle_receive(void *engine, struct peer *peer);

#endif

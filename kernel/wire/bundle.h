/* A bundle is a list of things that change hands: LPs, their pending events, and results. */
#ifndef KERNEL_WIRE_BUNDLE_H
#define KERNEL_WIRE_BUNDLE_H

#include "kernel/result/totals.h"
#include "kernel/wire/pack.h"

/* These numbers are stored in checkpoints. */
enum item_kind { ITEM_LP = 1, ITEM_EVENT = 2, ITEM_TALLY = 3, ITEM_EFFECT = 4 };

void bundle_add_lp(struct packer *packer, struct physical_lp *lp, ramify_id id);
void bundle_add_event(struct packer *packer, const struct event *event);
void bundle_add_effect(struct packer *packer, const struct effect *effect);
void bundle_add_effects(struct packer *packer, const struct effect_list *list);
void bundle_add_tally(struct packer *packer, set_id set, const struct tally *tally);
/* This rank's tallies and metrics. */
void bundle_add_sums(struct packer *packer);

/* Takes every item that is left into this rank. An LP replaces any of the same id. */
void bundle_absorb(struct unpacker *unpacker);

#endif

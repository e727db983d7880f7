/* A bundle is a list of things that change hands: LPs, their pending events, and results. */
#ifndef KERNEL_WIRE_BUNDLE_H
#define KERNEL_WIRE_BUNDLE_H

#include "kernel/result/ledger.h"
#include "kernel/wire/pack.h"

/* These numbers are stored in checkpoints. */
enum item_kind { ITEM_LP = 1, ITEM_EVENT = 2, ITEM_TALLY = 3, ITEM_EFFECT = 4 };

void bundle_add_lp(struct packer *packer, struct physical_lp *lp, ramify_id id);
void bundle_add_event(struct packer *packer, const struct event *event);
void bundle_add_effect(struct packer *packer, const struct effect *effect);
/* This rank's tallies and metrics. */
void bundle_add_sums(struct packer *packer);
/* This rank's questions and endings, of which a second copy does no harm. */
void bundle_add_facts(struct packer *packer);

/* Takes one item, whose kind has been read, into this rank. An LP replaces any of the same id. */
void bundle_absorb_item(struct unpacker *unpacker, enum item_kind kind);
/* Takes all that are left. */
void bundle_absorb(struct unpacker *unpacker);

#endif

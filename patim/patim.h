/* Space, and proximity-aware time management on top of it. */
#ifndef PATIM_PATIM_H
#define PATIM_PATIM_H

struct rank;

/* Makes room for motion in the LPs' state, or refuses --patim for a model without space. */
void space_extend_model(struct rank *rank);
/* Does nothing unless the model is spatial. */
void space_attach(struct rank *rank);

#endif

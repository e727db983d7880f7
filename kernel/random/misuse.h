/* A draw of a count has no NaN with which to answer a bad argument, and gets only a stream, which
 * does not lead back to the LP. So it gives the nearest count, and tells its thread's listener. */
#ifndef KERNEL_RANDOM_MISUSE_H
#define KERNEL_RANDOM_MISUSE_H

/* Checkpoints hold these numbers. */
enum misused_draw { MISUSED_POISSON, MISUSED_BINOMIAL, MISUSED_GEOMETRIC, MISUSED_DRAWS };

typedef void misuse_listener(void *context, enum misused_draw draw, double argument);

/* Replaces the calling thread's listener. NULL is none. */
void misuse_listen(misuse_listener *listener, void *context);
void misuse_report(enum misused_draw draw, double argument);
/* What was wrong, and what is right. The caller frees it. */
char *misuse_explain(enum misused_draw draw, double argument);

#endif

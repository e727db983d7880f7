/* Putting events in order: a binary heap, and a sort that is linear on most inputs. */
#ifndef KERNEL_EVENT_ORDER_H
#define KERNEL_EVENT_ORDER_H

#include "kernel/event/event.h"

void event_heap_push(struct event_list *heap, const struct event *event, uint32_t salt);
/* Removes `heap->items[0]`. */
void event_heap_pop(struct event_list *heap, uint32_t salt);

/* Up to this many events, an insertion sort costs less than another pass of the radix sort. */
enum { SORT_SHORT_RUN = 12 };

void events_sort(struct event *events, size_t count, uint32_t salt);
/* Linear if no event is far from its place. */
void events_insertion_sort(struct event *events, size_t count, uint32_t salt);

#endif

queues_sources = \
	models/queues/queues.c

bin_PROGRAMS += bin/ramify-queues
bin_ramify_queues_SOURCES = models/queues/main.c $(queues_sources)

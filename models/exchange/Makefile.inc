exchange_sources = \
	models/exchange/exchange.c

bin_PROGRAMS += bin/ramify-exchange
bin_ramify_exchange_SOURCES = models/exchange/main.c $(exchange_sources)

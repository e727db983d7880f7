supply_chain_sources = models/supply-chain/supply_chain.c models/supply-chain/chain.h \
	models/supply-chain/factory.c models/common/work.h

bin_PROGRAMS += bin/ramify-supply-chain
bin_ramify_supply_chain_SOURCES = models/supply-chain/main.c $(supply_chain_sources)

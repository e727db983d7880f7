# Scenario cloning.

kernel_sources += clone/algebra.c clone/algebra.h
kernel_sources += clone/chains.h
kernel_sources += clone/clone.c clone/clone.h
kernel_sources += clone/cloner.h
kernel_sources += clone/collect.c
kernel_sources += clone/diagram.c clone/diagram.h
kernel_sources += clone/exchange.c
kernel_sources += clone/execute.c
kernel_sources += clone/fold.c
kernel_sources += clone/limit.c
kernel_sources += clone/members.c
kernel_sources += clone/merge.c
kernel_sources += clone/misuse.c
kernel_sources += clone/options.c clone/options.h
kernel_sources += clone/overlap.c clone/overlap.h
kernel_sources += clone/prefetch.c
kernel_sources += clone/copies.c
kernel_sources += clone/questions.c
kernel_sources += clone/saved.c
kernel_sources += clone/share.c
kernel_sources += clone/shortcut.c
kernel_sources += clone/splitting.c clone/splitter.h
kernel_sources += clone/sweep.c
kernel_sources += clone/tree.c
kernel_sources += clone/truth.c clone/truth.h
kernel_sources += clone/variables.c

# Manual pages. Those of the models are made from their --help.

dist_man_MANS += doc/man/ramify.7 doc/man/ramify-bench.1 doc/man/ramify-compare.1 \
	doc/man/ramify-control.1 \
	doc/man/ramify-new.1 doc/man/ramify-report.1 doc/man/ramify-submit.1 doc/man/ramify-supervise.1

model_pages = $(bin_PROGRAMS:bin/%$(EXEEXT)=doc/man/models/%.1)
man1_MANS = $(model_pages)
CLEANFILES += $(model_pages)
EXTRA_DIST += doc/man/model.awk

doc/man/models/%.1: bin/%$(EXEEXT) $(top_srcdir)/doc/man/model.awk
	$(AM_V_GEN)$(MKDIR_P) $(@D) && RAMIFY_MPI=0 LC_ALL=C $< --help | \
		$(AWK) -v name=$* -f $(top_srcdir)/doc/man/model.awk >$@.tmp && mv $@.tmp $@

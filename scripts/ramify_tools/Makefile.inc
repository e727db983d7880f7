# The tools. They are installed beside their package, where Python finds it, and linked into bin.

tools = bench compare control new report submit supervise
installed_tools = $(DESTDIR)$(pkgdatadir)/scripts
installed_templates = $(installed_tools)/ramify_tools/template

nobase_dist_pkgdata_SCRIPTS = scripts/bench scripts/compare scripts/control scripts/new \
	scripts/report scripts/submit scripts/supervise
nobase_dist_pkgdata_DATA += \
	scripts/ramify_tools/__init__.py \
	scripts/ramify_tools/batch.py \
	scripts/ramify_tools/bench/__init__.py \
	scripts/ramify_tools/bench/calls.py \
	scripts/ramify_tools/bench/clinic.py \
	scripts/ramify_tools/bench/cloning.py \
	scripts/ramify_tools/bench/control.py \
	scripts/ramify_tools/bench/intervals.py \
	scripts/ramify_tools/bench/main.py \
	scripts/ramify_tools/bench/measure.py \
	scripts/ramify_tools/bench/pending.py \
	scripts/ramify_tools/bench/replica.py \
	scripts/ramify_tools/bench/simpy_clinic.py \
	scripts/ramify_tools/bench/space.py \
	scripts/ramify_tools/bench/speed.py \
	scripts/ramify_tools/bench/stalls.py \
	scripts/ramify_tools/bench/stopwatch.py \
	scripts/ramify_tools/bench/streams.py \
	scripts/ramify_tools/bench/studies.py \
	scripts/ramify_tools/bench/survival.py \
	scripts/ramify_tools/bench/workloads.py \
	scripts/ramify_tools/cli.py \
	scripts/ramify_tools/compare.py \
	scripts/ramify_tools/comparison.py \
	scripts/ramify_tools/control.py \
	scripts/ramify_tools/divergence.py \
	scripts/ramify_tools/estimates.py \
	scripts/ramify_tools/launch.py \
	scripts/ramify_tools/mailbox.py \
	scripts/ramify_tools/markup.py \
	scripts/ramify_tools/new.py \
	scripts/ramify_tools/plots.py \
	scripts/ramify_tools/processes.py \
	scripts/ramify_tools/report.py \
	scripts/ramify_tools/results.py \
	scripts/ramify_tools/schedulers.py \
	scripts/ramify_tools/sections.py \
	scripts/ramify_tools/stats.py \
	scripts/ramify_tools/status.py \
	scripts/ramify_tools/study_plots.py \
	scripts/ramify_tools/study_sections.py \
	scripts/ramify_tools/submit.py \
	scripts/ramify_tools/supervise.py \
	scripts/ramify_tools/survival.py \
	scripts/ramify_tools/sweep.py \
	scripts/ramify_tools/template/CMakeLists.template \
	scripts/ramify_tools/template/Makefile.template \
	scripts/ramify_tools/template/model.c.in \
	scripts/ramify_tools/template/model.cpp.in \
	scripts/ramify_tools/template/processes.c.in \
	scripts/ramify_tools/text.py \
	scripts/ramify_tools/traces.py

install-data-hook:
	$(MKDIR_P) '$(DESTDIR)$(bindir)'
	for tool in $(tools); do \
		ln -sfr '$(installed_tools)'/$$tool '$(DESTDIR)$(bindir)'/ramify-$$tool || exit; \
	done
	realpath -m --relative-to='$(installed_templates)' '$(DESTDIR)$(libdir)' \
		>'$(installed_templates)/library-folder'

uninstall-local:
	for tool in $(tools); do rm -f '$(DESTDIR)$(bindir)'/ramify-$$tool; done
	rm -f '$(installed_templates)/library-folder'
	rm -rf '$(installed_tools)/ramify_tools/__pycache__' \
		'$(installed_tools)/ramify_tools/bench/__pycache__'

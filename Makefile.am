# One non-recursive build. Each folder's Makefile.inc adds to the variables below.
#
#   kernel code     kernel_sources += kernel/run/rank.c kernel/run/rank.h
#   a model         bin_PROGRAMS += bin/ramify-NAME
#                   bin_ramify_NAME_SOURCES = models/NAME/NAME.c
#   a Check suite   check_suites += tests/AREA/NAME
#                   tests_AREA_NAME_SOURCES = tests/AREA/NAME.c
#                   tests_AREA_NAME_LDADD = $(test_libs)
#   a Python test   python_tests += tests/mpi/test_NAME.py
#
# `make lib` builds the library alone, `make bin/ramify-NAME` one model, and
# `make check-one TEST=tests/AREA/NAME` builds and runs one suite.

ACLOCAL_AMFLAGS = -I scripts/m4

AM_CPPFLAGS = -D_GNU_SOURCE -include config.h -I$(top_srcdir) -I$(top_srcdir)/kernel \
	$(DEPENDENCY_CFLAGS)
# A fused multiply-add rounds differently, and a result must not depend on the node. A C++
# model's exceptions pass through the kernel's frames, and so does the search for a crash's place.
AM_CFLAGS = -std=c11 -ffp-contract=off -fexceptions -fasynchronous-unwind-tables \
	-fvisibility=hidden $(KERNEL_CFLAGS) -Wall -Wextra $(WERROR_CFLAGS)
LDADD = libramify.a $(DEPENDENCY_LIBS)

kernel_sources =
check_suites =
python_tests =
bin_PROGRAMS =
bin_SCRIPTS =
noinst_PROGRAMS =
check_PROGRAMS =
check_LIBRARIES =
check_LTLIBRARIES =
EXTRA_PROGRAMS =
dist_bin_SCRIPTS =
dist_doc_DATA =
dist_man_MANS =
man_MANS =
dist_pkgdata_DATA =
nobase_dist_pkgdata_DATA =
TESTS =
CLEANFILES = libramify.o
EXTRA_DIST = .ci/run .clang-format .clang-tidy .flake8

include kernel/Makefile.inc
include clone/Makefile.inc
include patim/Makefile.inc
include replica/Makefile.inc

include models/phold/Makefile.inc
include models/circuit/Makefile.inc
include models/clinic/Makefile.inc
include models/epidemic/Makefile.inc
include models/supply-chain/Makefile.inc
include models/exchange/Makefile.inc
include models/overflow/Makefile.inc
include models/patrol/Makefile.inc
include models/highway/Makefile.inc
include models/queues/Makefile.inc
include models/roads/Makefile.inc

include scripts/Makefile.inc
include scripts/ramify_tools/Makefile.inc
include doc/Makefile.inc
include doc/man/Makefile.inc

include tests/support/Makefile.inc
include tests/network/Makefile.inc
include tests/differential/Makefile.inc
include tests/planted/Makefile.inc
include tests/layers/Makefile.inc
include tests/text/Makefile.inc
include tests/lp/Makefile.inc
include tests/process/Makefile.inc
include tests/random/Makefile.inc
include tests/run/Makefile.inc
include tests/study/Makefile.inc
include tests/debug/Makefile.inc
include tests/sync/Makefile.inc
include tests/result/Makefile.inc
include tests/clone/Makefile.inc
include tests/base/Makefile.inc
include tests/checkpoint/Makefile.inc
include tests/migration/Makefile.inc
include tests/replica/Makefile.inc
include tests/patim/Makefile.inc
include tests/event/Makefile.inc
include tests/fuzz/Makefile.inc
include tests/mpi/Makefile.inc
include tests/transport/Makefile.inc
include tests/crash/Makefile.inc
include tests/cxx/Makefile.inc
include tests/install/Makefile.inc
include tests/released/Makefile.inc
include tests/tools/Makefile.inc

# ---- The library ---------------------------------------------------------------------------------

include_HEADERS = kernel/ramify.h kernel/ramify.hpp kernel/ramify_mpi.h kernel/ramify_process.h
pkgconfigdir = $(libdir)/pkgconfig
pkgconfig_DATA = ramify.pc

cmakedir = $(libdir)/cmake/Ramify
cmake_DATA = RamifyConfig.cmake RamifyConfigVersion.cmake
EXTRA_DIST += kernel/RamifyConfig.cmake.in kernel/RamifyConfigVersion.cmake.in
CLEANFILES += $(cmake_DATA)

$(cmake_DATA): kernel/RamifyConfig.cmake.in kernel/RamifyConfigVersion.cmake.in Makefile
	$(AM_V_GEN)headers=$$(realpath -m --relative-to='$(cmakedir)' '$(includedir)') && \
		$(SED) -e "s|[@]HEADERS[@]|$$headers|" -e 's|[@]VERSION[@]|$(PACKAGE_VERSION)|' \
		'$(top_srcdir)/kernel/$@.in' >$@

# The tests link this one, in which internal symbols can still be reached.
noinst_LTLIBRARIES = libkernel.la
libkernel_la_SOURCES = $(kernel_sources)

lib_LTLIBRARIES = libramify.la
libramify_la_SOURCES =
libramify_la_LIBADD = libkernel.la $(DEPENDENCY_LIBS)
# Without the list, the linker would also name the bounds of kernel/base/code.h's tables.
libramify_la_LDFLAGS = -shared -version-info 0:0:0 -export-symbols-regex '^ramify_'

# An archive has no hidden symbols, so a model's names could clash with the kernel's. Linking the
# kernel into one object first lets those symbols become local.
lib_LIBRARIES = libramify.a
libramify_a_SOURCES =
libramify_a_LIBADD = libramify.o

libramify.o: libkernel.la
	$(AM_V_GEN)$(LD) -r -o $@.tmp --whole-archive .libs/libkernel.a
	$(AM_V_at)$(OBJCOPY) --localize-hidden $@.tmp && mv $@.tmp $@

lib: libramify.a

# ---- The tests -----------------------------------------------------------------------------------

if HAVE_CHECK
check_PROGRAMS += $(check_suites)
TESTS += $(check_suites)
endif
if HAVE_PYTHON
TESTS += $(python_tests)
endif
EXTRA_DIST += $(python_tests)

# Check and tests/support/tap.py both speak TAP, so each case is counted and each skip says why.
TEST_EXTENSIONS = .py
LOG_DRIVER = env AM_TAP_AWK='$(AWK)' $(SHELL) $(top_srcdir)/scripts/build-aux/tap-driver.sh
PY_LOG_DRIVER = $(LOG_DRIVER)
PY_LOG_COMPILER = $(PYTHON) -B $(top_srcdir)/tests/support/tap.py
AM_TESTS_ENVIRONMENT = export CK_TAP_LOG_FILE_NAME=- RAMIFY_SOURCE='$(abs_top_srcdir)' \
	RAMIFY_BUILD='$(abs_top_builddir)';

check-one: $(TEST)
	$(AM_V_at)$(MAKE) $(AM_MAKEFLAGS) check-TESTS TESTS='$(TEST)' check_PROGRAMS= check_LIBRARIES= \
		check_LTLIBRARIES=

check-suites: $(check_suites)
	$(AM_V_at)$(MAKE) $(AM_MAKEFLAGS) check-TESTS TESTS='$(check_suites)'

check-programs: $(check_PROGRAMS)

# For clang-tidy, which runs from the source's top.
print-flags:
	@echo -std=c11 -D_GNU_SOURCE -include config.h -I. -Ikernel $(DEPENDENCY_CFLAGS) $(CPPFLAGS)

.PHONY: lib check-one check-suites check-programs print-flags

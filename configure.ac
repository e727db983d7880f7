AC_PREREQ([2.69])
AC_INIT([Ramify], [0.1.0], [], [ramify])
AC_CONFIG_SRCDIR([kernel/ramify.h])
AC_CONFIG_AUX_DIR([scripts/build-aux])
AC_CONFIG_MACRO_DIR([scripts/m4])
AC_CONFIG_HEADERS([config.h])
AC_REQUIRE_AUX_FILE([tap-driver.sh])
AM_INIT_AUTOMAKE([1.14 foreign subdir-objects tar-ustar -Wall -Wno-portability])
AM_SILENT_RULES([yes])

: "${CFLAGS=-O3 -g}"
: "${AR_FLAGS=cr}"
AC_SUBST([ARFLAGS], [cr])
AC_PROG_CC
AC_PROG_AWK
AM_PROG_AR
# Libtool makes the shared library only. Makefile.am makes the static one from the same objects.
LT_INIT([disable-static])
AC_CHECK_TOOL([OBJCOPY], [objcopy])
AS_IF([test -z "$OBJCOPY"], [RAMIFY_MISSING([objcopy], [binutils], [OBJCOPY=PROGRAM])])
AM_PATH_PYTHON([3.8], [], [:])
AM_CONDITIONAL([HAVE_PYTHON], [test "$PYTHON" != :])

AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [treat warnings as errors])])
AS_IF([test "$enable_werror" = yes], [WERROR_CFLAGS=-Werror])
AC_SUBST([WERROR_CFLAGS])
RAMIFY_COMPILER_FLAG([KERNEL_CFLAGS], [-fno-semantic-interposition])

RAMIFY_MPI
RAMIFY_LIBRARY([hwloc], [required], [libhwloc-dev], [hwloc.h], [-lhwloc],
    [hwloc_topology_t t; hwloc_topology_init(&t); return (int)hwloc_get_root_obj(t)->total_memory;])
RAMIFY_LIBRARY([jansson], [required], [libjansson-dev], [jansson.h], [-ljansson],
    [return !json_object();])
RAMIFY_LIBRARY([xxhash], [required], [libxxhash-dev], [xxhash.h], [""],
    [return (int)XXH3_64bits("", 0);], [@%:@define XXH_INLINE_ALL])
RAMIFY_LIBRARY([argp], [required], [libc6-dev], [argp.h], ["" -largp],
    [return argp_parse(0, 0, 0, 0, 0, 0);])
RAMIFY_LIBRARY([jemalloc], [optional], [libjemalloc-dev], [jemalloc/jemalloc.h], [-ljemalloc],
    [return !mallocx(1, 0);])
RAMIFY_LIBRARY([metis], [optional], [libmetis-dev], [metis.h], [-lmetis "-lmetis -lGKlib"],
    [idx_t options@<:@METIS_NOPTIONS@:>@; return METIS_SetDefaultOptions(options);])
RAMIFY_LIBRARY([valgrind], [optional], [valgrind], [valgrind/memcheck.h], [""],
    [return (int)RUNNING_ON_VALGRIND;])
RAMIFY_LIBRARY([check], [optional], [check], [check.h],
    ["`pkg-config --libs check 2>/dev/null`" -lcheck "-lcheck -lsubunit -lrt -pthread"],
    [return !srunner_create(suite_create(""));])
AM_CONDITIONAL([HAVE_CHECK], [test "$have_check" = yes])
RAMIFY_REPORT_MISSING

AC_SUBST([DEPENDENCY_CFLAGS],
    ["$MPI_CFLAGS $HWLOC_CFLAGS $JANSSON_CFLAGS $XXHASH_CFLAGS $ARGP_CFLAGS $JEMALLOC_CFLAGS $METIS_CFLAGS $VALGRIND_CFLAGS $CHECK_CFLAGS"])
AC_SUBST([DEPENDENCY_LIBS],
    ["$JEMALLOC_LIBS $METIS_LIBS $JANSSON_LIBS $ARGP_LIBS $HWLOC_LIBS $MPI_LIBS -lpthread -ldl -lm"])

AC_CONFIG_FILES([Makefile ramify.pc:kernel/ramify.pc.in])
AC_OUTPUT

AC_MSG_NOTICE([
  MPI        $MPI_LIBS
  launcher   ${MPIEXEC:-none found}
  jemalloc   $have_jemalloc
  METIS      $have_metis (for --partition graph)
  Valgrind   $have_valgrind (its header, so that Memcheck sees a handler overrun its memory)
  Check      $have_check (for the C tests)
  Python     $PYTHON (for the tools and the end-to-end tests)])

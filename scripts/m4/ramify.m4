# Finding Ramify's dependencies. Whatever is missing is collected and named in one message.

# RAMIFY_MISSING(WHAT, DEBIAN-PACKAGE, CONFIGURE-ARGUMENT)
AC_DEFUN([RAMIFY_MISSING], [ramify_missing="$ramify_missing
  $1: install it (Debian: $2), or pass $3"])

AC_DEFUN([RAMIFY_REPORT_MISSING],
[AS_IF([test -n "$ramify_missing"],
    [AC_MSG_ERROR([these are missing or unusable (config.log says why):$ramify_missing])])])

# RAMIFY_COMPILER_FLAG(VARIABLE, FLAG) appends the flag if the compiler takes it.
AC_DEFUN([RAMIFY_COMPILER_FLAG],
[AC_MSG_CHECKING([whether $CC accepts $2])
ramify_saved_cflags=$CFLAGS
CFLAGS="$CFLAGS -Werror $2"
AC_COMPILE_IFELSE([AC_LANG_SOURCE([int number;])],
    [$1="$$1 $2"; AC_MSG_RESULT([yes])], [AC_MSG_RESULT([no])])
CFLAGS=$ramify_saved_cflags
AC_SUBST([$1])])

# RAMIFY_TRY_LINK(CFLAGS, LIBS, PROLOGUE, BODY, IF-IT-LINKS)
AC_DEFUN([RAMIFY_TRY_LINK],
[ramify_saved_cppflags=$CPPFLAGS ramify_saved_libs=$LIBS ramify_linked=no
CPPFLAGS="$CPPFLAGS $1" LIBS="$2 -lm $LIBS"
AC_LINK_IFELSE([AC_LANG_PROGRAM([$3], [$4])], [ramify_linked=yes])
CPPFLAGS=$ramify_saved_cppflags LIBS=$ramify_saved_libs
AS_IF([test $ramify_linked = yes], [$5])])

# RAMIFY_LIBRARY(NAME, required|optional, DEBIAN-PACKAGE, HEADER, CANDIDATE-LIBS, BODY, [DEFINES])
# Adds --with-NAME=PREFIX, and sets have_NAME, NAME_CFLAGS, NAME_LIBS and HAVE_NAME. An optional
# library that was asked for by name is required.
AC_DEFUN([RAMIFY_LIBRARY],
[m4_pushdef([UPPER], m4_toupper([$1]))
AC_ARG_WITH([$1], [AS_HELP_STRING([--with-$1=PREFIX], [where $1 is installed ($2)])])
AC_MSG_CHECKING([for $1])
have_$1=no ramify_include= ramify_search=
AS_CASE([$with_$1], [""|yes|no], [], [
    ramify_include="-I$with_$1/include"
    for ramify_folder in "$with_$1/lib64" "$with_$1/lib"; do
        test -d "$ramify_folder" &&
            ramify_search="$ramify_search -L$ramify_folder -Wl,-rpath,$ramify_folder"
    done])
AS_IF([test "$with_$1" != no], [
    for ramify_libs in $5; do
        RAMIFY_TRY_LINK([$ramify_include], [$ramify_search $ramify_libs], [$7
@%:@include <$4>], [$6], [have_$1=yes; break])
    done])
AC_MSG_RESULT([$have_$1])
AS_IF([test $have_$1 = yes], [
    UPPER[]_CFLAGS=$ramify_include
    UPPER[]_LIBS="$ramify_search $ramify_libs"
    AC_DEFINE([HAVE_]UPPER, [1], [Define if $1 is available.])],
  [test $2 = required || test "${with_$1:-no}" != no],
    [RAMIFY_MISSING([$1], [$3], [--with-$1=PREFIX])])
AC_SUBST(UPPER[_LIBS])
m4_popdef([UPPER])])

# Takes MPI's flags from its compiler wrapper and keeps CC, so that the flags can also go to
# ramify.pc and to clang-tidy. A CC that already knows MPI, as on a Cray, needs no wrapper.
AC_DEFUN([RAMIFY_MPI],
[AC_ARG_WITH([mpi], [AS_HELP_STRING([--with-mpi=PREFIX], [where MPI is installed (required)])])
AC_ARG_VAR([MPICC], [MPI's C compiler wrapper])
AC_ARG_VAR([MPIEXEC], [the MPI launcher that the tests use])
AC_ARG_VAR([MPI_CFLAGS], [compiler flags for MPI, instead of those from MPICC])
AC_ARG_VAR([MPI_LIBS], [linker flags for MPI, instead of those from MPICC])
AS_CASE([$with_mpi], [""|yes|no], [ramify_path=$PATH], [ramify_path=$with_mpi/bin])
AC_CHECK_PROGS([MPICC], [mpicc])
ramify_wrapper=`PATH=$ramify_path; command -v "${MPICC:-mpicc}"`
# The launcher must match the library: mpicc.mpich goes with the mpiexec.mpich beside it.
AS_IF([test -z "$MPIEXEC"], [
    ramify_launcher=`echo "$ramify_wrapper" | sed -n 's|mpicc\(@<:@^/@:>@*\)$|mpiexec\1|p'`
    test -x "$ramify_launcher" && MPIEXEC=$ramify_launcher])
AC_PATH_PROGS([MPIEXEC], [$MPIEXEC mpiexec mpirun], [], [$ramify_path])
AS_IF([test -z "$MPI_CFLAGS$MPI_LIBS" && test -n "$ramify_wrapper"], [
    ramify_previous=
    for ramify_word in `"$ramify_wrapper" -show 2>/dev/null`; do
        AS_CASE([$ramify_previous$ramify_word],
            [-I*|-D*], [MPI_CFLAGS="$MPI_CFLAGS $ramify_word"],
            [-L*|-l*|-Wl,*|-Xlinker*|-pthread], [MPI_LIBS="$MPI_LIBS $ramify_word"])
        AS_CASE([$ramify_word], [-Xlinker], [ramify_previous=-Xlinker], [ramify_previous=])
    done])
AC_MSG_CHECKING([for MPI-3])
have_mpi=no
RAMIFY_TRY_LINK([$MPI_CFLAGS], [$MPI_LIBS], [@%:@include <mpi.h>],
    [MPI_Request request; return MPI_Ibarrier(MPI_COMM_WORLD, &request);], [have_mpi=yes])
AC_MSG_RESULT([$have_mpi])
AS_IF([test $have_mpi = no],
    [RAMIFY_MISSING([MPI-3], [libopenmpi-dev], [MPICC=WRAPPER or --with-mpi=PREFIX])])])

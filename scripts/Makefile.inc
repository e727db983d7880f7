EXTRA_DIST += scripts/build scripts/lib/configure.sh scripts/lib/packages.sh

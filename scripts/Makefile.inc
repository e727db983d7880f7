EXTRA_DIST += scripts/build scripts/check scripts/quickstart
EXTRA_DIST += scripts/lib/configure.sh scripts/lib/lint.sh scripts/lib/packages.sh
EXTRA_DIST += scripts/lib/features.sh

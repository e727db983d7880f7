# shellcheck shell=bash
# Shows that the kernel needs none of its features, for scripts/check. It runs from the source's top.

# leave_out_features FOLDER FEATURE... builds PHOLD in a copy of the source: whole, and then without
# each feature's folder and wiring lines in turn. The digest must stay the same.
leave_out_features() (
    local folder=$1 source=$PWD feature whole
    shift
    rm -rf "$folder" && mkdir -p "$folder" && cd "$folder" || return 1
    cp -a "$source"/{configure.ac,Makefile.am,README.md,kernel,clone,patim,replica} \
        "$source"/{models,scripts,tests,doc} . || return 1
    configure_in build CFLAGS=-O0 && whole=$(phold_digest) || return 1
    for feature in "$@"; do
        rm -r "$feature"
        sed -i "\\|^include $feature/|d" Makefile.am
        sed -i -e "\\|#include \"$feature/|d" -e "/&${feature}_feature/d" kernel/run/features.c
        [[ $(phold_digest) == "$whole" ]] || return 1
        echo "without $feature: $whole"
        cp -a "$source/$feature" .
        cp "$source/Makefile.am" .
        cp "$source/kernel/run/features.c" kernel/run
    done
)

phold_digest() {
    quietly make -C build -j "$(job_count)" bin/ramify-phold &&
        timeout 60 build/bin/ramify-phold --end 10 | grep '^digest'
}

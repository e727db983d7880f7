# shellcheck shell=bash
# Configuring a build folder, for scripts/build and scripts/check. Both run from the source's top.

# configure_in FOLDER [ARGUMENT...] does nothing if FOLDER was last configured with these arguments.
configure_in() {
    local folder=$1 source=$PWD
    shift
    require_programs make
    if [[ -f config.status ]]; then
        echo "error: the source tree is configured in place; run 'make distclean' there first" >&2
        return 1
    fi
    if [[ ! -x configure || ! -f Makefile.in ]]; then
        require_programs autoreconf automake libtoolize
        quietly autoreconf --install
    fi
    if [[ -f $folder/Makefile && -f $folder/arguments && $(<"$folder/arguments") == "$*" ]]; then
        return 0
    fi
    mkdir -p "$folder"
    # Objects do not depend on the flags that made them.
    [[ ! -f $folder/Makefile ]] || make -C "$folder" clean >/dev/null 2>&1 || true
    rm -f "$folder/arguments"
    # A relative path keeps any space in the source's path away from make.
    source=$(realpath --relative-to="$folder" "$source")
    (cd "$folder" && "$source/configure" --quiet "$@")
    echo "$*" >"$folder/arguments"
}

# Shows a command's output only if it fails.
quietly() {
    local output
    output=$("$@" 2>&1) && return 0
    echo "$output" >&2
    return 1
}

job_count() {
    echo "${JOBS:-$(nproc)}"
}

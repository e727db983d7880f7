# shellcheck shell=bash
# Installing Debian packages, for scripts/build, scripts/quickstart and scripts/check.

# Prints those of the named packages that are not installed.
absent_packages() {
    local package
    for package in "$@"; do
        dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed ||
            echo "$package"
    done
}

# Installs what is absent, as root or through sudo. Where that is not possible it names the packages
# and goes on, since a module or a prefix may provide the same software.
install_packages() {
    local absent apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
    command -v dpkg-query >/dev/null && command -v apt-get >/dev/null || return 0
    mapfile -t absent < <(absent_packages "$@")
    ((${#absent[@]})) || return 0
    if ((EUID != 0)); then
        if sudo -n true 2>/dev/null || { [[ -t 0 ]] && command -v sudo >/dev/null && sudo -v; }; then
            apt=(sudo "${apt[@]}")
        else
            echo "Not root, so going on without these packages: ${absent[*]}" >&2
            return 0
        fi
    fi
    echo "Installing ${absent[*]}"
    "${apt[@]}" update || true
    "${apt[@]}" install -y --no-install-recommends "${absent[@]}" >/dev/null ||
        echo "Could not install these packages, so going on without them: ${absent[*]}" >&2
}

# Fails, naming all of the programs that are not on PATH.
require_programs() {
    local program absent=()
    for program in "$@"; do
        command -v "$program" >/dev/null || absent+=("$program")
    done
    ((${#absent[@]})) || return 0
    echo "error: these programs are missing: ${absent[*]}; install them or add them to PATH" >&2
    return 1
}

# shellcheck disable=SC2120 # further packages are optional
install_build_packages() {
    local mpi=(libopenmpi-dev openmpi-bin)
    # Installing Open MPI beside another MPI would change the machine's default.
    if command -v "${MPICC:-mpicc}" >/dev/null && [[ -n $(absent_packages openmpi-bin) ]]; then
        mpi=()
    fi
    install_packages gcc libc6-dev make autoconf automake libtool pkg-config "${mpi[@]}" \
        libhwloc-dev libjansson-dev libxxhash-dev libjemalloc-dev libmetis-dev valgrind "$@"
}

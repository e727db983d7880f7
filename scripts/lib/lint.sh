# shellcheck shell=bash
# The lint checks of scripts/check. Each runs from the source's top, and fails on any finding.

project_files() {
    find .ci kernel clone patim replica models scripts tests doc \
        \( -name build-aux -o -name __pycache__ \) -prune -o -type f "$@" -print | sort
}

# scripts_in EXTENSION INTERPRETER lists the files that have the one or start with the other.
scripts_in() {
    local file
    project_files -name "*.$1"
    project_files ! -name '*.*' ! -name '*~' | while read -r file; do
        if head -n 1 "$file" | grep -aqE "^#!.*[/ ]$2\$"; then
            echo "$file"
        fi
    done
}

lint_format() {
    project_files \( -name '*.[ch]' -o -name '*.[ch]pp' \) | xargs clang-format --dry-run --Werror
}

# compiler_flags BUILD-FOLDER. Earlier lines come from remaking the Makefile.
compiler_flags() {
    make -s -C "$1" --no-print-directory print-flags | tail -n 1
}

# lint_layers BUILD-FOLDER
lint_layers() {
    local flags
    flags=$(compiler_flags "$1") || return 1
    # shellcheck disable=SC2086 # the flags are separate words
    python3 -B scripts/layers -- $flags "-I$1"
}

# lint_tidy BUILD-FOLDER. The largest files go first, so that the jobs end together.
lint_tidy() {
    local flags
    flags=$(compiler_flags "$1") || return 1
    # shellcheck disable=SC2086 # the flags are separate words
    project_files -name '*.c' | xargs ls -S |
        xargs -P "$(job_count)" -I '{}' clang-tidy --quiet '{}' -- $flags "-I$1" \
            -fno-caret-diagnostics || return 1
    project_files -name '*.cpp' |
        xargs -I '{}' clang-tidy --quiet '{}' -- -std=c++17 -iquote kernel \
            -fno-caret-diagnostics
}

lint_shell() {
    scripts_in sh '(ba)?sh' | xargs shellcheck --external-sources
}

lint_python() {
    scripts_in py python3 | xargs flake8
}

# lint_types BUILD-FOLDER
lint_types() {
    scripts_in py python3 | grep -v '^tests/' |
        xargs -r mypy --strict --scripts-are-modules --cache-dir "$1/mypy"
}

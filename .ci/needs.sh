# shellcheck shell=bash
# Sourced by the checks that run other programs. Installs only what is missing.

# needs_program COMMAND DEBIAN_PACKAGE
needs_program() {
    command -v "$1" >/dev/null && return
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "$2" >/dev/null
}

# needs_python PACKAGE...
needs_python() {
    local package
    for package; do
        python3 -c "import $package" 2>/dev/null || python3 -m pip install --quiet "$package"
    done
}

# Prints $SOURCE_NODE, or else the path of a fresh debug build.
source_node() {
    if [[ -z ${SOURCE_NODE:-} ]]; then
        cargo build --quiet --locked >&2 || return
    fi
    realpath "${SOURCE_NODE:-${CARGO_TARGET_DIR:-target}/debug/source-node}"
}

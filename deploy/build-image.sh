#!/bin/sh
# Usage: build-image.sh [TAG]
# Builds static binaries, and from them the image TAG, by default dmkp:VERSION and dmkp:latest.
set -eu
cd "$(dirname "$0")/.."

# Naming the target keeps the flag away from procedural macros, which cannot be static.
# shellcheck disable=SC2016 # expanded by the shell that builds
build='
    target=$(rustc --print host-tuple)
    RUSTFLAGS="-C target-feature=+crt-static" \
        cargo build --release --locked --target "$target" --target-dir target \
        --bin source-node --bin processor-node
    mkdir -p target/image/state
    for program in source-node processor-node; do
        strip -o "target/image/$program" "target/$target/release/$program"
    done
    chmod 755 target/image/*-node
'
if [ "$(uname -s)" = Linux ] && command -v cargo >/dev/null; then
    sh -euc "$build"
else
    docker run --rm --user "$(id -u):$(id -g)" --volume "$PWD:/dmkp" --workdir /dmkp \
        rust:1.95 sh -euc "$build"
fi
cp deploy/Dockerfile target/image/
version=$(sed -n 's/^version = "\(.*\)"$/\1/p' Cargo.toml)
docker build --quiet --tag "${1:-dmkp:$version}" --tag "${1:-dmkp:latest}" target/image

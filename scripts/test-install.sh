#!/usr/bin/env bash
# Installs the committed tree in each of the three ways, and has each install lint and fix an example elsewhere.
#
#   scripts/test-install.sh [--dev]
#
# --dev builds without optimisation, which is much quicker. All builds share CARGO_TARGET_DIR (default: target).
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$root/target}
case "${1:-}" in
  '') profile=() ;;
  # A plain debug build reads its JavaScript from the source tree, which would hide a file left out of the binary.
  --dev) profile=(--debug --features rust-embed/debug-embed) ;;
  *) echo "usage: $0 [--dev]" >&2 && exit 2 ;;
esac

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export PGRAPH_CACHE_DIR=$work/cache
git clone --quiet "$root" "$work/clone"

install() { cargo install --quiet --locked ${profile[@]+"${profile[@]}"} "$@"; }

new_project() {
  mkdir "$work/$1-project"
  cd "$work/$1-project"
  cp -R "$root/fixtures/orders" src
}

# The arguments are the command that starts pgraph.
red_then_green() {
  local status=0
  "$@" lint src/ >report.txt || status=$?
  if [ "$status" != 1 ] || ! grep -q 'POST /stock/reserve' report.txt; then
    cat report.txt
    echo "expected the lost request and exit code 1, got $status" >&2
    return 1
  fi
  "$@" explain broken-promise >/dev/null
  "$@" fix --await src/ >/dev/null
  "$@" lint src/ >/dev/null
}

echo 'cargo install --git'
install --git "file://$root" --rev "$(git -C "$root" rev-parse HEAD)" --root "$work/git" pgraph
new_project git
red_then_green "$work/git/bin/pgraph"

echo 'cargo package'
(cd "$work/clone" && cargo package --quiet --locked --no-verify)
version=$("$work/git/bin/pgraph" --version | cut -d' ' -f2)
tar -xzmf "$CARGO_TARGET_DIR/package/pgraph-$version.crate" -C "$work"
install --path "$work/pgraph-$version" --root "$work/crate"
rm -rf "$work/pgraph-$version"
new_project crate
red_then_green "$work/crate/bin/pgraph"

echo 'npm install'
platform=$(node -p 'process.platform + "-" + process.arch')
node "$work/clone/scripts/pack-npm.mjs" --out "$work/dist" "$platform=$work/crate/bin/pgraph" >/dev/null
rm -rf "$work/clone" "$work/crate" "$work/git"
new_project npm
echo '{ "private": true }' >package.json
npm install --save-dev --offline --no-audit --no-fund --loglevel=error "$work"/dist/*.tgz >/dev/null
red_then_green npx --offline pgraph

echo '3 passed, 0 failed'

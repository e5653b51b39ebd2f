#!/usr/bin/env bash
# The lint step of action.yml. It lints once, and renders that one report in each format.
set -uo pipefail

args=()
# One argument for each line that is not blank, so that paths may hold spaces.
add_lines() {
  while IFS= read -r line; do
    [ -z "$line" ] || args+=("$line")
  done <<<"$1"
}

[ "${INPUT_STRICT:-}" != true ] || args+=(--strict)
[ -z "${INPUT_BASELINE:-}" ] || args+=("--baseline=$INPUT_BASELINE")
[ -z "${INPUT_CHANGED_SINCE:-}" ] || args+=("--changed-since=$INPUT_CHANGED_SINCE")
[ -z "${INPUT_SHARD:-}" ] || args+=("--shard=$INPUT_SHARD")
add_lines "${INPUT_ARGS:-}"
args+=(--)
add_lines "${INPUT_PATHS:-.}"

dir=$(mktemp -d "$RUNNER_TEMP/pgraph.XXXXXX") || exit 2
json=$dir/pgraph${INPUT_SHARD:+-${INPUT_SHARD%%/*}}.json
pgraph lint --format json --output "$json" "${args[@]}"
status=$?
[ -f "$json" ] || exit "$status"

render() { pgraph merge --allow-missing --format "$1" "$json"; }
render github
render markdown >>"$GITHUB_STEP_SUMMARY"
render sarif >"$dir/pgraph.sarif"
render html >"$dir/pgraph.html"
printf '%s\n' "json=$json" "sarif=$dir/pgraph.sarif" "html=$dir/pgraph.html" >>"$GITHUB_OUTPUT"
exit "$status"

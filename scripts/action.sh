#!/usr/bin/env bash
# The lint step of action.yml. It lints once, and renders that one report in each format.
set -uo pipefail

refuse() {
  printf 'pgraph action: %s\n' "$1" >&2
  exit 2
}

# Prints each line of an input that is not blank, without the space around it.
lines_of() {
  sed -e 's/^[[:space:]]*//' -e 's/[[:space:]]*$//' -e '/^$/d' <<<"$1"
}

# A line that starts with a flag is split into words, with quotes as in a shell but nothing expanded.
# Any other line, and a lone `--flag=value`, is one argument, so it may hold spaces.
words_of() {
  if [[ $1 != -* || ($1 =~ ^--[a-z-]+=[^\'\"]*$ && $1 != *[[:space:]]-*) ]]; then
    printf '%s\n' "$1"
  else
    xargs printf '%s\n' <<<"$1"
  fi
}

args=()
case $(lines_of "${INPUT_STRICT:-}") in
  true | True | TRUE) args+=(--strict) ;;
  false | False | FALSE | '') ;;
  *) refuse "strict must be true or false, not '$INPUT_STRICT'" ;;
esac
[ -z "${INPUT_BASELINE:-}" ] || args+=("--baseline=$INPUT_BASELINE")
[ -z "${INPUT_CHANGED_SINCE:-}" ] || args+=("--changed-since=$INPUT_CHANGED_SINCE")
[ -z "${INPUT_SHARD:-}" ] || args+=("--shard=$INPUT_SHARD")

while IFS= read -r line; do
  words=$(words_of "$line") || refuse "args has a quote that is not closed"
  while IFS= read -r word; do
    case $word in
      --format | --format=* | --output | --output=* | -o*) refuse "args cannot hold $word; see the action's outputs" ;;
      --watch | --help | -h | --) refuse "args cannot hold $word" ;;
    esac
    args+=("$word")
  done <<<"$words"
done < <(lines_of "${INPUT_ARGS:-}")

args+=(--)
while IFS= read -r path; do args+=("$path"); done < <(lines_of "${INPUT_PATHS:-}")

dir=$(mktemp -d "$RUNNER_TEMP/pgraph.XXXXXX") || exit 2
json=$dir/pgraph${INPUT_SHARD:+-${INPUT_SHARD%%/*}}.json
pgraph lint --format json --output "$json" "${args[@]}"
status=$?
[ -f "$json" ] || refuse "pgraph wrote no report"

render() { pgraph merge --allow-missing --format "$1" "$json"; }
render github
render markdown >>"$GITHUB_STEP_SUMMARY"
render sarif >"$dir/pgraph.sarif"
render html >"$dir/pgraph.html"
printf '%s\n' "json=$json" "sarif=$dir/pgraph.sarif" "html=$dir/pgraph.html" >>"$GITHUB_OUTPUT"
exit "$status"

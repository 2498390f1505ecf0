# shellcheck shell=bash
# A shell test sources this, defines functions named test_*, and ends with run_tests.
# Each function runs under `set -e`, in an empty folder of its own, with the tools on PATH.

root=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../..")
# A folder that the cases of one script share, for what is slow to make.
shared=$(mktemp -d)
trap 'rm -rf "$shared"' EXIT

die() {
  echo "$*" >&2
  exit 1
}

# scan NAME: the path of a real scan from a Debian package (see examples/debian-scan.sh).
scan() {
  "$root/examples/debian-scan.sh" "$1" "$BUILD/scans"
}

# exits STATUS COMMAND...: runs it, leaving its output in the files `out` and `err`.
exits() {
  local expected=$1 status=0
  shift
  "$@" >out 2>err || status=$?
  [ "$status" -eq "$expected" ] || die "status $status, not $expected: $*: $(cat err)"
}

# says PATTERN: `err` is one line, which matches.
says() {
  [ "$(wc -l <err)" -eq 1 ] || die "not one line: $(cat err)"
  grep -qE -- "$1" err || die "'$1' is not in: $(cat err)"
}

# refuses PATTERN COMMAND...: status 2, nothing on standard output, and one line that matches.
refuses() {
  exits 2 "${@:2}"
  says "$1"
  [ ! -s out ] || die "wrote output: ${*:2}"
}

# quietly COMMAND...: status 0, and nothing on standard error.
quietly() {
  exits 0 "$@"
  [ ! -s err ] || die "not quiet: $*: $(cat err)"
}

# holds JQ-CONDITION [FILE]: true of the JSON in FILE, or on standard input.
holds() {
  local json
  json=$(cat "${2:--}")
  [ "$(jq "$1" <<<"$json")" = true ] || die "'$1' does not hold of: $json"
}

run_tests() {
  local name status
  for name in $(compgen -A function test_); do
    mkdir "$shared/$name"
    (
      set -eEuo pipefail
      trap 'echo "line $LINENO: $BASH_COMMAND" >&2' ERR
      cd "$shared/$name"
      "$name"
    ) >"$shared/log" 2>&1
    status=$?
    if [ "$status" -eq 0 ]; then
      echo "ok $(basename "$0") $name"
    else
      echo "FAIL $(basename "$0") $name"
      sed 's/^/    /' "$shared/log"
    fi
  done
}

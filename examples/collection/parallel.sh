#!/usr/bin/env bash
# Encodes every scan under a folder, one to a core, on this machine or on many.
#
#   [CODEC=aqp] [OPTIONS='--error 2e-4'] parallel.sh SCANS ENCODED [options of GNU parallel]
#
# Run it again to go on after an interruption, retry what failed, and take in new scans. A bad scan
# does not stop the rest, but makes the status 2. With --sshlogin, each machine needs the tools on
# its PATH, and must see this script and both folders where this one does.
set -euo pipefail
# shellcheck source=examples/collection/plan.sh
source "$(dirname "$(realpath "$0")")/plan.sh"

log=$encoded/.jobs/$CODEC.log
parallel --null --arg-file "$list" --joblog "$log" --resume-failed --tag --quote "${@:3}" \
  "$here/job.sh" "$scans" "$encoded" "$CODEC" {} "${options[@]}" ||
  trouble "not every scan was encoded; see $log, and run this again"

#!/usr/bin/env bash
# job.sh SCANS ENCODED CODEC NAME [options of the encoder]
# One scan of a collection, wherever GNU parallel or Slurm runs it. The output keeps the scan's
# folders and extension, so that a.ply and a.obj do not meet.
set -euo pipefail
scan=$1/$4 output=$2/$4.$3
[ -n "$4" ] || exit 0 # it has left the collection
# The tools write a file whole or not at all, so one that is there is done.
[ ! "$output" -nt "$scan" ] || exit 0
mkdir -p "${output%/*}"
THREADS=${THREADS:-1} exec "$(dirname "$0")/../encode.sh" "$scan" "$output" "${@:5}"

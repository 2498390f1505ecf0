#!/usr/bin/env bash
# A picture of every model under a folder.
#
#   thumbnails.sh MODELS PICTURES [options of aqp-render]
#
# MODELS/a/b.ply gets PICTURES/a/b.ply.png, unless that is newer than it. A bad model does not stop
# the rest, but makes the status 2.
set -euo pipefail

trouble() {
  echo "thumbnails.sh: $*" >&2
  exit 2
}

[ $# -ge 2 ] || trouble 'usage: thumbnails.sh MODELS PICTURES [options of aqp-render]'
models=$1 pictures=$2
[ -d "$models" ] || trouble "$models is not a folder"
mapfile -d '' names < <("$(dirname "$0")/find-scans.sh" "$models" aqp bmt p3dw catp apo)
failed=0
wait $! || failed=1 # a folder could not be read, as find has said
[ ${#names[@]} -gt 0 ] || trouble "no models in $models"

for name in "${names[@]}"; do
  picture=$pictures/$name.png
  [ ! "$picture" -nt "$models/$name" ] || continue
  mkdir -p -- "${picture%/*}"
  aqp-render --size 256x256 "${@:3}" --output "$picture" -- "$models/$name" || failed=1
done
[ $failed -eq 0 ] || exit 2

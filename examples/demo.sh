#!/usr/bin/env bash
# demo.sh FOLDER
# Takes the Stanford bunny from a scan to a thumbnail, with each of the two coding methods.
set -euo pipefail
folder=$1
mkdir -p "$folder"
scan=$("$(dirname "$0")/debian-scan.sh" bunny.obj "$folder/../scans")
cd "$folder"
cp "$scan" scan.obj

run() {
  echo "\$ $1"
  bash -o pipefail -c "$1"
}

run 'aqp-reconstruct scan.obj | aqp-param > mapped.ply'
run 'aqp-pack --codec png mapped.ply | tee paper.aqp | aqp-render > paper.png'
run 'aqp-pack --error 2e-4 mapped.ply | tee small.aqp | aqp-render > thumb.png'

printf '\n%-10s %10s %12s\n' file bytes 'RMS error'
printf '%-10s %10d\n' scan.obj "$(wc -c <scan.obj)"
for file in paper.aqp small.aqp; do
  rms=$(aqp-compare --json scan.obj "$file" | sed -n 's/^  "rms": \(.*\),$/\1/p')
  LC_ALL=C printf '%-10s %10d %12.2e\n' "$file" "$(wc -c <"$file")" "$rms"
done
printf '\nErrors are fractions of the diagonal. The picture of small.aqp is %s/thumb.png\n' "$folder"

#!/usr/bin/env bash
# A CI job that fails when a published model has grown, or has drifted from its scan.
#
#   ci-gate.sh [--record] SOURCES BUILT BASELINES
#
# Each BUILT/NAME.*, at any depth, is compared with the scan SOURCES/NAME or SOURCES/NAME.*. It must
# be within MAX_RMS, MAX_BYTES and 2% of its figures in BASELINES. --record writes those figures:
# commit them. JUnit reports and heatmaps go to the folder REPORTS. The status is 0, 1 if a gate
# failed, or 2 on trouble.
set -euo pipefail
shopt -s nullglob globstar
: "${MAX_RMS:=3e-4}" "${MAX_BYTES:=1000000}" "${REPORTS:=reports}"

trouble() {
  echo "ci-gate.sh: $*" >&2
  exit 2
}

record=false
if [ "${1:-}" = --record ]; then
  record=true
  shift
fi
[ $# -eq 3 ] || trouble 'usage: ci-gate.sh [--record] SOURCES BUILT BASELINES'
sources=$1 built=$2 baselines=$3
models=("$built"/**/*.{aqp,bmt,p3dw,catp,apo,nxz,glb,ply})
[ ${#models[@]} -gt 0 ] || trouble "no models in $built"

worst=0
for model in "${models[@]}"; do
  name=${model#"$built"/}
  mkdir -p "$(dirname "$baselines/$name")" "$(dirname "$REPORTS/$name")"
  scans=()
  for scan in "$sources/${name%.*}"{,.{ply,obj,off,stl,glb,gltf,xyz,las}}; do
    if [ -f "$scan" ]; then scans+=("$scan"); fi
  done
  [ ${#scans[@]} -eq 1 ] || trouble "$sources has ${#scans[@]} scans for $name, not one"

  options=(--max-rms "$MAX_RMS" --max-bytes "$MAX_BYTES")
  if $record; then
    options+=(--json -o "$baselines/$name.json")
  else
    [ -e "$baselines/$name.json" ] || trouble "$name has no baseline; make it with --record"
    options+=(--baseline "$baselines/$name.json" --junit "$REPORTS/$name.xml")
    options+=(--heatmap "$REPORTS/$name.heatmap.ply")
  fi
  # Go on after a failure, so that one run reports on every model.
  aqp-compare "${options[@]}" "${scans[0]}" "$model" || worst=$(($? > worst ? $? : worst))
done
exit "$worst"

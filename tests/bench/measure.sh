# shellcheck shell=bash disable=SC2034 # the sections read what these set
# What every section starts with. Sections share a folder, where a slow result waits for the next.
set -euo pipefail
shopt -s inherit_errexit
: "${here:?}" "${build:?}" "${corpus:?}"

# The path of each file in the corpus, by its name.
declare -A scan
while IFS= read -r -d '' path; do scan[${path##*/}]=$path; done < <(find -L "$corpus" -type f -print0)

# row FIGURE VALUE UNIT [NAME=VALUE...]: see row.awk.
row() {
  awk -f "$here/row.awk" figure="$1" ours="$2" unit="$3" "${@:4}" /dev/null
}

# skip FIGURES REASON
skip() {
  row "$1" "" "" skipped="$2"
}

# needs FIGURES FILE...: whether the corpus has them all.
needs() {
  local file
  for file in "${@:2}"; do
    [ -n "${scan[$file]-}" ] || { skip "$1" "no $file" && return 1; }
  done
}

# has PROGRAM...: whether all are on PATH.
has() {
  local program
  for program in "$@"; do
    command -v "$program" >/dev/null || { echo "Skipped $program, which is not on PATH." >>notes && return 1; }
  done
}

calculate() {
  awk "BEGIN { printf \"%.9g\", $1 }"
}

geometric_mean() {
  printf '%s\n' "$@" | awk '{ sum += log($1) } END { print exp(sum / NR) }'
}

bytes() {
  stat -Lc %s "$1"
}

# timed RUNS COMMAND...: sets `seconds` and `megabytes` from the fastest run. Files named out.* are
# removed before each, since overwriting one can take longer than the command.
timed() {
  local run start
  : >runs
  for ((run = 0; run < $1; ++run)); do
    rm -f out.*
    start=$EPOCHREALTIME
    command time -f %M -o memory "${@:2}" >/dev/null 2>log || { tail -n 3 log >&2 && exit 1; }
    echo "$start $EPOCHREALTIME $(<memory)" >>runs
  done
  read -r seconds megabytes < <(awk '{ print $2 - $1, $3 * 1024 / 1e6 }' runs | sort -g)
}

# time_row FIGURE [NAME=VALUE...]: of what was last timed.
time_row() {
  row "$1" "$seconds" s memory="$megabytes" "${@:2}"
}

# Each section takes its own, since a machine's speed drifts. Nothing, if the corpus lacks the Buddha.
yardstick() {
  [ -n "${scan[buddha.ply]-}" ] || return 0
  local folder=yardstick.$$
  if mkdir $folder 2>/dev/null; then
    (cd $folder && timed 3 draco_encoder -i "${scan[buddha.ply]}" -qp 14 -cl 7 -o out.drc && echo "$seconds" >seconds)
  fi
  cat $folder/seconds
}

yardstick_row() {
  time_row "$@" peer=yardstick theirs="$(yardstick)"
}

# compare FIELD REFERENCE TEST
compare() {
  aqp-compare -q --json "$2" "$3" | jq ".$1"
}

# bare NAME: makes NAME.bare.ply, with only the positions and triangles of NAME.ply.
bare() {
  [ -e "$1.bare.ply" ] ||
    aqp-convert -q --to obj "${scan[$1.ply]}" | sed '/^vn /d; s|//[0-9]*||g' | aqp-convert -q -o "$1.bare.ply"
}

# mapped NAME: makes NAME.mapped.ply, for aqp-pack.
mapped() {
  [ -e "$1.mapped.ply" ] || aqp-reconstruct -q "${scan[$1.ply]}" | aqp-param -q -o "$1.mapped.ply"
}

# race BITS SOURCE ENCODED: sets `size` in bytes and `speed` in millions a second, each of `ours`,
# `draco` and `meshoptimizer`.
declare -A size speed
race() {
  local name count rate
  decode -q --turns 5 --bits "$1" "$2" "$3" -o race.tsv
  while read -r name count rate; do size[$name]=$count speed[$name]=$rate; done <race.tsv
}

# nexus: sets `nexus_seconds`, `nexus_megabytes` and `nexus_bytes`, of its build of the Buddha.
nexus() {
  nexus_seconds='' nexus_megabytes='' nexus_bytes=''
  has nxsbuild nxscompress || return 0
  if [ ! -e nexus ]; then
    # shellcheck disable=SC2016 # expanded by the inner shell
    timed 1 sh -c 'nxsbuild "$1" -o out.nxs && nxscompress out.nxs -V 14 -o out.nxz' - "${scan[buddha.ply]}"
    echo "$seconds $megabytes $(bytes out.nxz)" >nexus
  fi
  read -r nexus_seconds nexus_megabytes nexus_bytes <nexus
}

# cracks FIGURE DECODER FILE: counts the cuts, by budget and by eye, that are no closed manifolds.
cracks() {
  local cut
  aqp-info --json "$3" | jq -r '(5000, 30000, 200000 | "--triangles \(.)"),
    (.lo, .hi, [.lo[0], .hi[1], .lo[2]] | "--tolerance 4 --eye=\(map(tostring) | join(","))")' >cuts
  while read -r -a cut; do
    "$2" "${cut[@]}" "$3" | aqp-info --json | jq .closed_manifold
  done <cuts >closed
  row "$1" "$(awk '$1 != "true" { ++open } END { print open + 0 }' closed)" "of $(wc -l <cuts)" must='<= 0'
}

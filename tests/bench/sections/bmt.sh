# shellcheck shell=bash source-path=SCRIPTDIR
# bmt-encode and bmt-decode, beside Draco, meshoptimizer, Corto and Nexus.
source "$(dirname "$0")/../measure.sh"

# corto_beside BITS SOURCE: sets the size and speed of `corto`. It times itself, in milliseconds.
corto_beside() {
  size[corto]='' speed[corto]=''
  has corto || return 0
  aqp-convert -q "$2" -o plain.ply
  speed[corto]=$(for _ in 1 2 3; do corto -v "$1" -c 8 -o out.crt plain.ply; done |
    awk '$NF == "MT/s" && $(NF - 1) > best { best = $(NF - 1) } END { print best }')
  size[corto]=$(bytes out.crt)
}

declare -A speeds
# flat NAME BITS SOURCE
flat() {
  bmt-encode -q --flat --bits "$2" "$3" -o flat.bmt
  race "$2" "$3" flat.bmt
  corto_beside "$2" "$3"
  row "flat $1, $2 bits" "${size[ours]}" B peer=Draco theirs="${size[draco]}" aim='<= 1'
  row "flat $1, beside Corto" "${size[ours]}" B peer=Corto theirs="${size[corto]}" must='<= 1'
}

single_resolution() {
  local model name who
  for model in armadillo:12 bunny:12 horse:12 igea:14 buddha:14; do
    name=${model%:*}
    needs "flat $name" "$name.ply" || continue
    bare "$name"
    flat "$name" "${model#*:}" "$name.bare.ply"
    for who in ours draco meshoptimizer; do speeds[$who]+=" ${speed[$who]}"; done
    [ "$name" != igea ] || row "decode flat igea" "${speed[ours]}" M/s peer=Corto theirs="${speed[corto]}"
  done
  for model in rockart:12 lithic:14 lion:14; do
    name=${model%:*}
    ! needs "flat $name" "$name.ply" || flat "$name" "${model#*:}" "${scan[$name.ply]}"
  done
  [ -n "${speeds[ours]-}" ] || return 0
  # shellcheck disable=SC2086 # several numbers
  for who in ours draco meshoptimizer; do speed[$who]=$(geometric_mean ${speeds[$who]}); done
  row "decode flat scans" "${speed[ours]}" M/s peer=Draco theirs="${speed[draco]}" must='>= 6'
  row "decode flat scans, beside meshoptimizer" "${speed[ours]}" M/s \
    peer="meshoptimizer + zstd" theirs="${speed[meshoptimizer]}" aim='>= 1'
}

multiresolution() {
  needs "build buddha.bmt" buddha.ply || return 0
  local buddha=${scan[buddha.ply]}
  nexus
  timed 3 bmt-encode --bits 14 "$buddha" -o buddha.bmt
  time_row "build buddha.bmt" peer=Nexus theirs="$nexus_seconds" must='<= 0.2' aim='<= 0.1'
  row "build buddha.bmt, memory" "$megabytes" MB peer=Nexus theirs="$nexus_megabytes"
  row "buddha.bmt" "$(bytes buddha.bmt)" B must='<= 3200000' aim='<= 2400000'
  timed 3 bmt-encode --bits 14 "$buddha" -o out.nxz
  time_row "build buddha.nxz" peer=Nexus theirs="$nexus_seconds"
  row "buddha.nxz" "$(bytes out.nxz)" B peer=Nexus theirs="$nexus_bytes"
  bmt-decode --triangles 100000 buddha.bmt -o cut.ply
  simplify --peer --triangles 100000 "$buddha" -o simple.ply
  row "buddha.bmt cut to 100,000 triangles, RMS" "$(compare rms "$buddha" cut.ply)" "" \
    peer=meshoptimizer theirs="$(compare rms "$buddha" simple.ply)" must='<= 1.5' aim='<= 1.1'
  cracks "buddha.bmt, cuts with cracks" bmt-decode buddha.bmt
}

# textured NAME FILE
textured() {
  needs "textured $1.bmt" "$2" || return 0
  bmt-encode -q "${scan[$2]}" -o textured.bmt
  row "textured $1.bmt" "$(bytes textured.bmt)" B
  row "textured $1.bmt, colour PSNR" "$(compare color_psnr "${scan[$2]}" textured.bmt)" dB
}

single_resolution
multiresolution
textured coral coral.glb
textured rockart rockart_4_3_16D.obj

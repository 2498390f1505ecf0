# shellcheck shell=bash source-path=SCRIPTDIR
# p3dw-encode and p3dw-decode, beside Draco.
source "$(dirname "$0")/../measure.sh"

five_scans() {
  needs "five scans as .p3dw" {armadillo,bunny,horse,igea,buddha}.ply || return 0
  local model name sizes=() their_sizes=() speeds=() their_speeds=()
  for model in armadillo:12 bunny:12 horse:12 igea:14 buddha:14; do
    name=${model%:*}
    bare "$name"
    p3dw-encode -q --bits "${model#*:}" "$name.bare.ply" -o out.p3dw
    race "${model#*:}" "$name.bare.ply" out.p3dw
    row "$name.p3dw, ${model#*:} bits" "${size[ours]}" B peer=Draco theirs="${size[draco]}"
    sizes+=("${size[ours]}") their_sizes+=("${size[draco]}")
    speeds+=("${speed[ours]}") their_speeds+=("${speed[draco]}")
  done
  row "five scans as .p3dw" "$(geometric_mean "${sizes[@]}")" B \
    peer=Draco theirs="$(geometric_mean "${their_sizes[@]}")" must='<= 1.3' aim='<= 1'
  row "decode five scans as .p3dw" "$(geometric_mean "${speeds[@]}")" M/s \
    peer=Draco theirs="$(geometric_mean "${their_speeds[@]}")" must='>= 0.25' aim='>= 1'
}

five_scans
for name in igea horse; do
  needs "$name.p3dw, plain, 12 bits" $name.ply || continue
  row "$name.p3dw, plain, 12 bits" \
    "$(p3dw-encode -q --profile plain --bits 12 "${scan[$name.ply]}" | aqp-info --json | jq .bpv)" bpv must='<= 47'
done

if needs "first tenth of igea.p3dw, RMS" igea.ply; then
  p3dw-encode --bits 14 "${scan[igea.ply]}" -o igea.p3dw
  head -c $(($(bytes igea.p3dw) / 10)) igea.p3dw | p3dw-decode -q --partial -o tenth.ply
  row "first tenth of igea.p3dw, RMS" "$(compare rms "${scan[igea.ply]}" tenth.ply)" "" must='<= 4e-4' aim='<= 2e-4'
fi

needs "encode buddha.p3dw" buddha.ply || exit 0
timed 3 p3dw-encode --bits 14 "${scan[buddha.ply]}" -o out.p3dw
yardstick_row "encode buddha.p3dw" must='<= 6' aim='<= 2'
row "encode buddha.p3dw, memory for each vertex" \
  "$(aqp-info --json out.p3dw | jq "$megabytes * 1e6 / .source_vertices")" B must='<= 400' aim='<= 200'

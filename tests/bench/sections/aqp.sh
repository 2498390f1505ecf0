# shellcheck shell=bash source-path=SCRIPTDIR
# aqp-param, aqp-pack and the decoding of .aqp.
source "$(dirname "$0")/../measure.sh"

# param NAME MUST AIM [OPTION...]: the options are for the row of its stretch.
param() {
  needs "param $1" "$1.ply" || return 0
  timed 1 aqp-param -q "${scan[$1.ply]}" -o "$1.mapped.ply" --stats stats.json
  yardstick_row "param $1" must="<= $2" aim="<= $3"
  row "param $1, flipped triangles" "$(jq .flipped_triangles stats.json)" "" must='<= 0'
  row "param $1, L2 stretch" "$(jq .l2_stretch stats.json)" "" "${@:4}"
}

default_pack() {
  needs "$1, default pack" "$1.ply" || return 0
  mapped "$1"
  local codec
  for codec in wavelet png; do
    aqp-pack --codec $codec "$1.mapped.ply" -o "$1.$codec.aqp"
    aqp-compare --json "${scan[$1.ply]}" "$1.$codec.aqp" -o errors.json
    row "$1, default $codec" "$(jq .bytes errors.json)" B
    row "$1, default $codec, RMS" "$(jq .rms errors.json)" "" must='<= 1.5e-4' aim='<= 5e-5'
    row "$1, default $codec, Hausdorff" "$(jq .hausdorff errors.json)" "" must='<= 1e-2' aim='<= 3e-3'
  done
}

# sweep NAME: lines of bits, bytes and RMS, from simplifying with meshoptimizer and compressing with
# Draco at level 10. Fewer bits than these, or more, are never the best at the errors below.
sweep() {
  local triangles bits
  for triangles in 4000 8000 16000 32000 64000; do
    simplify --peer --triangles $triangles "${scan[$1.ply]}" -o simple.ply
    for bits in 10 11 12; do
      draco_encoder -i simple.ply -qp $bits -cl 10 -o simple.drc >/dev/null
      draco_decoder -i simple.drc -o decoded.ply >/dev/null
      echo "$bits $(bytes simple.drc) $(aqp-compare -q --json --samples 30000 "${scan[$1.ply]}" decoded.ply | jq .rms)"
    done
  done
}

# least_bytes RMS: along each curve of a sweep, interpolated on logarithmic axes.
least_bytes() {
  awk -v wanted="$1" '
    $1 in rms && rms[$1] > wanted && $3 <= wanted {
      here = size[$1] * ($2 / size[$1]) ^ (log(rms[$1] / wanted) / log(rms[$1] / $3))
      if (least == "" || here < least) least = here
    }
    { size[$1] = $2; rms[$1] = $3 }
    END { if (least != "") printf "%.0f", least }'
}

# The targets refer to a finer sweep, with a meshoptimizer that can also move vertices. Debian's
# cannot, so these sizes are recorded.
declare -A recorded=(
  [igea 2e-4]=16202 [horse 2e-4]=11058 [armadillo 2e-4]=23756
  [igea 1e-4]=41388 [horse 1e-4]=21824 [armadillo 1e-4]=41880
)

# size_at RMS MUST AIM
size_at() {
  needs "three scans at RMS $1" {igea,horse,armadillo}.ply || return 0
  local name ours=() theirs=()
  for name in igea horse armadillo; do
    [ -e $name.sweep ] || sweep $name >$name.sweep
    aqp-pack --error "$1" $name.mapped.ply -o packed.aqp
    aqp-compare --max-rms "$1" "${scan[$name.ply]}" packed.aqp >/dev/null
    ours+=("$(bytes packed.aqp)") theirs+=("${recorded[$name $1]}")
    row "$name at RMS $1" "${ours[-1]}" B peer="simplify + Draco" theirs="$(least_bytes "$1" <$name.sweep)" must='<= 1'
  done
  row "three scans at RMS $1" "$(geometric_mean "${ours[@]}")" B \
    peer="recorded sweep" theirs="$(geometric_mean "${theirs[@]}")" must="<= $2" aim="<= $3"
}

bits_per_sample() {
  needs "lithic, png" lithic.ply || return 0
  mapped lithic
  aqp-pack --codec png --level 7 lithic.mapped.ply | aqp-info --json -o facts.json
  local map
  for map in geometry:6.3 normal:8.5 color:9.5; do
    row "lithic, png, a sample of ${map%:*}" "$(jq ".${map%:*}_bits_per_sample" facts.json)" bits must="<= ${map#*:}"
  done
}

speed() {
  needs "pack and decode igea" igea.ply || return 0
  timed 2 aqp-pack --error 1e-4 igea.mapped.ply -o out.aqp
  yardstick_row "pack igea to RMS 1e-4" must='<= 6' aim='<= 2'
  race 14 "${scan[igea.ply]}" out.aqp
  row "decode igea.aqp" "${speed[ours]}" M/s peer=Draco theirs="${speed[draco]}" must='>= 3' aim='>= 8'
  cracks "igea.aqp, cuts with cracks" aqp-unpack igea.wavelet.aqp
}

param igea 6 2 aim='<= 1.1'
param buddha 40 10
for name in igea horse armadillo; do default_pack $name; done
bits_per_sample
size_at 2e-4 0.5 0.333
size_at 1e-4 0.588 0.333
speed

# shellcheck shell=bash source-path=SCRIPTDIR
# aqp-render, aqp-convert and aqp-compare, beside f3d and assimp.
source "$(dirname "$0")/../measure.sh"

# thumbnail CACHE: with Mesa's shader cache `warm` or `off`.
thumbnail() {
  local theirs=''
  export MESA_SHADER_CACHE_DISABLE=false
  [ "$1" = warm ] || MESA_SHADER_CACHE_DISABLE=true
  if has f3d xvfb-run; then
    # shellcheck disable=SC2016 # expanded under the X server, whose start is not counted
    theirs=$(xvfb-run -a bash -c "$(declare -f timed)"'
      timed 5 f3d "$1" --resolution 512,512 --output out.png && echo $seconds' - "${scan[igea.ply]}")
  fi
  timed 5 aqp-render thumbnail.aqp -o out.png
  time_row "thumbnail of igea.aqp, shader cache $1" peer=f3d theirs="$theirs" must='<= 0.6' aim='<= 0.3'
}

# convert FORMAT [OPTION...]: the options are for its row.
convert() {
  timed 2 assimp export "once.$1" out.ply -fplyb
  local theirs=$seconds
  timed 9 aqp-convert "once.$1" -o out.ply
  time_row "convert buddha.$1" peer=assimp theirs="$theirs" must='<= 0.2' "${@:2}"
}

if needs "thumbnail of igea.aqp" igea.ply; then
  mapped igea
  aqp-pack igea.mapped.ply -o thumbnail.aqp
  thumbnail off
  thumbnail warm
fi

needs "convert and compare buddha" buddha.ply || exit 0
for format in ply obj; do aqp-convert "${scan[buddha.ply]}" -o once.$format; done
convert obj aim='<= 0.1'
convert ply
ours=$seconds
# A copy through memory, as from a pipe. Between two files, cat leaves the copying to the kernel.
timed 9 dd if=once.ply of=out.ply bs=128K
row "convert buddha.ply, beside a copy" "$ours" s peer=dd theirs="$seconds" aim='<= 1.5'
timed 2 aqp-compare "${scan[buddha.ply]}" "${scan[buddha.ply]}"
yardstick_row "compare buddha with itself" must='<= 2' aim='<= 1'

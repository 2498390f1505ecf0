# shellcheck shell=bash source-path=SCRIPTDIR
# Time and memory of each encoder and decoder on ten horses, beside one.
source "$(dirname "$0")/../measure.sh"

# grow FIGURE COMMAND...: @ in the command stands for the number of horses. Any `bound` is a must.
grow() {
  local command=("${@:2}") once_seconds once_megabytes
  timed 2 "${command[@]//@/1}"
  once_seconds=$seconds once_megabytes=$megabytes
  timed 1 "${command[@]//@/10}"
  row "tenfold $1" "$seconds" s peer=once theirs="$once_seconds" must="${bound-}"
  row "tenfold $1, memory" "$megabytes" MB peer=once theirs="$once_megabytes" must="${bound-}"
}

needs "tenfold input" horse.ply || exit 0
for count in 1 10; do
  copies --count $count "${scan[horse.ply]}" -o $count.ply
  aqp-convert $count.ply -o $count.obj
  # Ten times the samples of one surface: those of ten would need a deeper octree.
  sample --count ${count}00000 1.ply -o $count.points.ply
done

for format in ply obj; do bound='<= 12' grow "aqp-convert from $format" aqp-convert @.$format -o out.ply; done
grow aqp-reconstruct aqp-reconstruct -q @.points.ply
grow aqp-param aqp-param -q --patches @00 @.ply -o @.mapped.ply
grow aqp-pack aqp-pack -q --level 5 @.mapped.ply -o @.aqp
grow aqp-unpack aqp-unpack @.aqp
for codec in bmt p3dw catp; do
  grow $codec-encode $codec-encode -q @.ply -o @.$codec
  grow $codec-decode $codec-decode @.$codec
done
grow apo-build apo-build -q --triangles @000 @.ply -o @.apo
grow "aqp-convert from apo" aqp-convert @.apo
grow tunstall tunstall @.obj -o @.tunstall
grow "tunstall -d" tunstall -d @.tunstall

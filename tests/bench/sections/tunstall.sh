# shellcheck shell=bash source-path=SCRIPTDIR
# The Tunstall coder beside zstd.
source "$(dirname "$0")/../measure.sh"

# speed_row FIGURE [OPTION...]
speed_row() {
  local ours theirs
  mapfile -t ours < <(cut -f 3 tunstall.tsv)
  mapfile -t theirs < <(cut -f 5 tunstall.tsv)
  row "$1" "$(geometric_mean "${ours[@]}")" MB/s peer="zstd -1" theirs="$(geometric_mean "${theirs[@]}")" "${@:2}"
}

tunstall_speed -o tunstall.tsv
while read -r mean excess _; do
  row "tunstall, mean $mean, over the entropy" "$excess" % must='<= 10' aim='<= 5'
done <tunstall.tsv
speed_row "decode tunstall" must='>= 1.2' aim='>= 2.5'
AQP_SCALAR=1 tunstall_speed -o tunstall.tsv
speed_row "decode tunstall, scalar kernels"

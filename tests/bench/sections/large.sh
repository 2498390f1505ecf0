# shellcheck shell=bash source-path=SCRIPTDIR
# More triangles than fit in the memory allowed. It needs 3 GB in TMPDIR.
source "$(dirname "$0")/../measure.sh"

needs "out of core" armadillo.ply || exit 0
subdivide --splits 5 "${scan[armadillo.ply]}" -o large.ply
timed 1 sh -c 'cat large.ply | bmt-encode --memory 512 -o large.bmt --stats stats.json'
rm large.ply
row "out of core, triangles" "$(jq .input_triangles stats.json)" "" must='>= 5e7'
yardstick_row "out of core, bmt-encode"
row "out of core, bmt-encode, memory" "$(calculate "$megabytes * 1e6 / 2^20")" MiB must='<= 512'
timed 1 bmt-decode large.bmt
yardstick_row "out of core, bmt-decode"

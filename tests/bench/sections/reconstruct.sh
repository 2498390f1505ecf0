# shellcheck shell=bash source-path=SCRIPTDIR
# aqp-reconstruct beside PoissonRecon.
source "$(dirname "$0")/../measure.sh"

needs "reconstruct igea" igea.ply || exit 0
sample --count 1000000 "${scan[igea.ply]}" -o points.ply

their_seconds='' their_megabytes='' their_rms=''
if has PoissonRecon; then
  # Its threads would else spin, and take ten times as long if anything else runs.
  OMP_WAIT_POLICY=passive timed 1 PoissonRecon --in points.ply --out out.ply --depth 9
  their_seconds=$seconds their_megabytes=$megabytes
  their_rms=$(compare rms "${scan[igea.ply]}" out.ply)
fi
timed 2 aqp-reconstruct --depth 9 points.ply -o out.ply
rms=$(compare rms "${scan[igea.ply]}" out.ply)
time_row "reconstruct igea" peer=PoissonRecon theirs="$their_seconds" must='<= 0.5' aim='<= 0.2'
row "reconstruct igea, memory" "$megabytes" MB peer=PoissonRecon theirs="$their_megabytes" must='<= 1'
row "reconstruct igea, RMS" "$rms" "" must='<= 4e-5'
row "reconstruct igea, RMS beside the peer" "$rms" "" peer=PoissonRecon theirs="$their_rms"

# shellcheck shell=bash source-path=SCRIPTDIR
# apo-build, and what its octree adds to a picture.
source "$(dirname "$0")/../measure.sh"

needs "build buddha.apo" buddha.ply || exit 0
timed 3 apo-build "${scan[buddha.ply]}" -o buddha.apo
yardstick_row "build buddha.apo" must='<= 4' aim='<= 1.5'
row "buddha.apo" "$(bytes buddha.apo)" B must='<= 3600000' aim='<= 1000000'

aqp-render --shade normals "${scan[buddha.ply]}" -o source.png
aqp-render --shade normals buddha.apo -o octree.png
# The same coarse mesh in the same frame, with no tree.
apo-build --depth 0 "${scan[buddha.ply]}" | aqp-render --shade normals -o bare.png
psnr=$(compare psnr source.png octree.png)
row "buddha.apo, PSNR of normals" "$psnr" dB
row "buddha.apo, PSNR above its bare mesh" "$(calculate "$psnr - $(compare psnr source.png bare.png)")" dB \
  must='>= 4' aim='>= 8'

# shellcheck shell=bash source-path=SCRIPTDIR
# What aqp-render fetches over a link of 8 Mbit/s, and the size of the viewer for browsers.
source "$(dirname "$0")/../measure.sh"

stream() {
  aqp-render --bandwidth 8000 --size 750x350 --timings timings.json "$1" -o out.png
  row "stream $1, to the first frame" "$(jq .first_frame_bytes timings.json)" B must='<= 64000' aim='<= 16000'
  row "stream $1, until refined" "$(jq .transfer_seconds timings.json)" s must='<= 2' aim='<= 0.5'
}

if needs "stream buddha.bmt" buddha.ply; then
  bmt-encode --bits 14 "${scan[buddha.ply]}" -o buddha.bmt
  stream buddha.bmt
  aqp-render --bandwidth 8000 --size 256x256 --timings timings.json buddha.bmt -o out.png
  row "stream buddha.bmt, for a thumbnail" "$(jq .bytes timings.json)" B \
    peer="the file" theirs="$(bytes buddha.bmt)" must='<= 0.25' aim='<= 0.1'
fi

if needs "stream lithic" lithic.ply; then
  mapped lithic
  aqp-pack lithic.mapped.ply -o lithic.aqp
  catp-encode "${scan[lithic.ply]}" -o lithic.catp
  stream lithic.aqp
  stream lithic.catp
fi

if [ -e "$build/web/aqp.wasm" ]; then
  row "the viewer, gzipped" "$(gzip -9 -c "$build"/web/* | wc -c)" B must='<= 500000' aim='<= 200000'
else
  skip "the viewer, gzipped" "run make web first"
fi

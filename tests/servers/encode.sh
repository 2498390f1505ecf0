#!/usr/bin/env bash
# encode.sh MESH STEM: makes STEM.ply, STEM.ply.gz, and a file of each codec, for a server to serve.
set -euo pipefail
aqp-convert -q "$1" -o "$2.ply"
gzip -1 <"$2.ply" >"$2.ply.gz"
aqp-param -q "$2.ply" | aqp-pack -q --error 5e-5 -o "$2.aqp"
bmt-encode -q "$2.ply" -o "$2.bmt"
p3dw-encode -q "$2.ply" -o "$2.p3dw"
catp-encode -q "$2.ply" -o "$2.catp"
apo-build -q --triangles 1000 --depth 8 "$2.ply" -o "$2.apo"

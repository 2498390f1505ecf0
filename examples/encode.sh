#!/usr/bin/env bash
# Any scan to the codec that OUTPUT's extension names: .aqp, .bmt, .p3dw, .catp or .apo.
#
#   encode.sh SCAN OUTPUT [options of the encoder]
#
# OUTPUT appears whole or not at all. THREADS caps the threads. The status is the tools'.
set -euo pipefail

trouble() {
  echo "encode.sh: $*" >&2
  exit 2
}

[ $# -ge 2 ] || trouble 'usage: encode.sh SCAN OUTPUT [options of the encoder]'
scan=$1 output=$2 threads=(--threads "${THREADS:-0}")
options=("${threads[@]}" "${@:3}" --output "$output")

case $output in
  *.aqp)
    # Not a pipeline, in which each later tool would complain of the first one's failure too.
    work=$(mktemp -d)
    trap 'rm -rf "$work"' EXIT
    aqp-reconstruct "${threads[@]}" -- "$scan" >"$work/closed.ply"
    aqp-param "${threads[@]}" <"$work/closed.ply" >"$work/mapped.ply"
    aqp-pack "${options[@]}" <"$work/mapped.ply"
    ;;
  *.bmt | *.p3dw | *.catp) exec "${output##*.}-encode" "${options[@]}" -- "$scan" ;;
  *.apo) exec apo-build "${options[@]}" -- "$scan" ;;
  *) trouble "$output names no codec; end it in .aqp, .bmt, .p3dw, .catp or .apo" ;;
esac

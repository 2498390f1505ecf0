#!/usr/bin/env bash
# .ci/layers, on small trees that each break one rule.
# shellcheck source=tests/cli/harness.sh
source "$(dirname "$0")/harness.sh"

# put FILE LINE...
put() {
  mkdir -p cmd "$(dirname "$1")"
  printf '%s\n' "${@:2}" >"$1"
}

# finds PATTERN: in the tree so far, which is then cleared.
finds() {
  exits 1 "$root/.ci/layers" .
  grep -qE -- "$1" out || die "'$1' is not in: $(cat out)"
  rm -r src cmd
}

test_what_the_rules_allow_passes() {
  put cmd/tool.cpp '#include "cli/tool.h"' '#include <vector>'
  put src/bmt/build/encode.cpp '#include "bmt/codec/decoder.h"' '#include "geometry/morton.h"'
  put src/render/gl.cpp '#include <epoxy/gl.h>' '#include "shaders/mesh.inc"'
  put src/mesh/a.h 'namespace aqp {' 'struct Front {'
  put src/catp/b.h 'namespace aqp::catp {' 'struct Front {'
  put src/io/c.cpp 'namespace aqp {' 'namespace {' 'struct Front {'
  exits 0 "$root/.ci/layers" .
}

test_includes_that_cross_are_found() {
  put src/catp/build/clip.cpp '#include "bmt/build/weld.h"'
  finds 'clip.cpp:1: bmt/build/weld.h crosses'
  put src/mesh/mesh.h '#  include <geometry/morton.h>'
  finds 'geometry/morton.h crosses'
  put src/bmt/index.cpp '#include "bmt/../catp/node.h"'
  finds 'by its path from src/'
  put src/base/a.h '' && put cmd/tool.cpp '#include "other.cpp"'
  finds 'cmd/tool.cpp:1: name other.cpp'
  put src/view/camera.cpp '#include <epoxy/gl.h>'
  finds 'GL belongs in render/'
  put src/new_folder/a.cpp ''
  finds 'in no layer'
}

test_a_decoder_may_not_reach_its_encoder() {
  put src/p3dw/decoder.cpp '#include "p3dw/format.h"'
  put src/p3dw/format.h ''
  put src/p3dw/format.cpp '#include "p3dw/encode.h"'
  finds 'decoder.cpp: a decoder needs p3dw/encode.h'
}

test_two_types_may_not_share_a_name() {
  put src/geometry/quadric.h 'namespace aqp {' 'struct Quadric {'
  put src/aqp/wavelet/sensitivity.h 'namespace aqp {' 'class Quadric : public Base {'
  finds 'aqp::Quadric is in src/aqp/wavelet/sensitivity.h too'
}

run_tests

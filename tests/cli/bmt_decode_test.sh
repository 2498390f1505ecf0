#!/usr/bin/env bash
# The .bmt format, through bmt-decode and aqp-info.
# shellcheck source=tests/cli/harness.sh
source "$(dirname "$0")/harness.sh"

# Its triangles are uneven enough to be coded in tangent planes.
lion=$(scan meshes/lion.off) encoded=$shared/lion.bmt
bmt-encode --bits 14 --node-size 8000 "$lion" -o "$encoded"

test_the_scalar_kernels_give_the_same_bytes() {
  AQP_SCALAR=1 bmt-encode --bits 14 --node-size 8000 "$lion" | cmp - "$encoded"
  for level in 0 1 99; do
    cmp <(AQP_SCALAR=1 bmt-decode --level $level "$encoded") <(bmt-decode --level $level "$encoded")
  done
}

test_aqp_info_tells_the_levels_and_the_shortest_prefix() {
  aqp-info --json "$encoded" >facts.json
  holds '.levels > 1 and .nodes == .chunk_count - 1 and .triangles == .source_triangles' facts.json
  holds '.stored_triangles > .triangles' facts.json
  bytes=$(jq .coarsest_bytes facts.json)
  head -c "$bytes" "$encoded" | bmt-decode -q --partial | cmp - <(bmt-decode --level 0 "$encoded")
  head -c $((bytes - 1)) "$encoded" >short.bmt
  refuses "needs at least $bytes bytes" bmt-decode --partial short.bmt -o cut.ply
}

test_other_formats_are_refused() {
  refuses 'its format is off, not bmt' bmt-decode "$lion" -o cut.ply
}

run_tests

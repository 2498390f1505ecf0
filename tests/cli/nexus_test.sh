#!/usr/bin/env bash
# shellcheck source=tests/cli/harness.sh
source "$(dirname "$0")/harness.sh"

armadillo=$(scan meshes/armadillo.off)
nxz=$shared/armadillo.nxz
bmt-encode --bits 12 "$armadillo" -o "$nxz"

# patched OFFSET BYTE: the file with another byte there.
patched() {
  head -c "$1" "$nxz"
  printf '%b' "$2"
  tail -c +$(($1 + 2)) "$nxz"
}

test_the_option_and_the_extension_give_the_same_bytes() {
  quietly bmt-encode --format nxz --bits 12 -T 1 --memory 64 <"$armadillo"
  cmp out "$nxz"
  aqp-info --json --chunks "$nxz" |
    holds '.format == "nxz" and .source_triangles == 52000 and .nodes_checked == (.chunks | length)'
}

test_every_cut_is_closed_from_a_pipe_too() {
  gzip -1 <"$nxz" | bmt-decode | aqp-info --json | holds '.closed_manifold and .vertices == 26002'
  bmt-decode --level 0 "$nxz" | aqp-info --json | holds '.closed_manifold and .triangles <= 2048'
  bmt-decode --triangles 20000 "$nxz" | aqp-info --json |
    holds '.closed_manifold and .triangles > 10000 and .triangles <= 20000'
  bmt-decode --eye 0,0,9000 "$nxz" | aqp-info --json | holds '.closed_manifold and .triangles < 52000'
  bmt-encode --flat "$nxz" | aqp-info --json | holds '.source_vertices == 26002'
}

test_a_cloud_keeps_every_point() {
  bmt-encode --format nxz --node-size 1000 "$(scan points_3/kitten.xyz)" | bmt-decode |
    aqp-info --json | holds '.vertices == 5210 and .attributes == ["normals"]'
}

test_a_cut_off_file_names_partial() {
  head -c 40000 "$nxz" >cut.nxz
  refuses 'byte 40000: cut off.*--partial' bmt-decode cut.nxz
  bmt-decode --partial cut.nxz | aqp-info --json | holds '.closed_manifold and .triangles < 52000'
  aqp-info --partial --json cut.nxz | holds '.cut_off_at == 40000 and .nodes_checked < .nodes'
  head -c 100 "$nxz" | refuses 'inside the header' bmt-decode --partial
}

test_what_is_not_read_or_written_is_named() {
  patched 4 '\3' >newer.nxz
  refuses 'version 3' aqp-info newer.nxz
  patched 56 '\2' >older.nxz
  refuses MECO aqp-info older.nxz
  refuses '16 bits' bmt-encode --format nxz --node-size 30000 "$armadillo"
  refuses 'end the name in .nxz' bmt-encode "$armadillo" -o plain.nxs
}

run_tests

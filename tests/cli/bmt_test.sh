#!/usr/bin/env bash
# bmt-encode and bmt-decode, on real scans.
# shellcheck source=tests/cli/harness.sh
source "$(dirname "$0")/harness.sh"

armadillo=$(scan meshes/armadillo.off) kitten=$(scan points_3/kitten.xyz)
encoded=$shared/armadillo.bmt
bmt-encode --bits 12 --node-size 2000 "$armadillo" -o "$encoded" --stats "$shared/stats.json"

facts() {
  bmt-decode "$@" | aqp-info --json
}

smaller() {
  [ "$(wc -c <"$1")" -lt "$(wc -c <"$2")" ] || die "$1 is no smaller than $2"
}

test_the_finest_level_is_the_source_on_the_grid() {
  facts "$encoded" | holds '.closed_manifold and .vertices == 26002 and .triangles == 52000'
  # Half the diagonal of a cube of the grid, whose side is under 1/4095 of the model's diagonal.
  aqp-compare --max-hausdorff 2.1e-4 "$armadillo" "$encoded"
  bmt-encode --step 0.25 "$armadillo" | aqp-info --json | holds '.step == 0.25'
}

test_every_cut_is_closed_and_finer_ones_are_nearer() {
  last=1
  for triangles in 2100 6000 15000 40000; do
    bmt-decode --triangles $triangles "$encoded" -o cut.ply
    aqp-info --json cut.ply | holds ".closed_manifold and .triangles <= $triangles"
    last=$(aqp-compare --json --max-rms "$last" "$armadillo" cut.ply | jq '.rms * 0.8')
  done
  facts --eye 0,100,0 --tolerance 20 "$encoded" | holds '.closed_manifold and .triangles < 52000'
}

test_a_prefix_is_a_coarser_model() {
  head -c 12000 "$encoded" >prefix.bmt
  refuses '--partial' bmt-decode prefix.bmt -o cut.ply
  facts -q --partial prefix.bmt | holds '.closed_manifold and .triangles > 500'
}

test_a_flat_file_has_one_level() {
  bmt-encode --bits 12 --flat "$armadillo" -o flat.bmt --stats stats.json
  holds '.levels == 1' stats.json
  holds '.levels > 3 and .nodes > 30' "$shared/stats.json"
  smaller flat.bmt "$encoded"
  facts --level 0 flat.bmt | holds '.closed_manifold and .triangles == 52000'
}

test_the_bound_on_memory_changes_nothing() {
  bmt-encode --bits 12 --node-size 2000 --memory 64 <"$armadillo" | cmp - "$encoded"
}

test_a_cloud_keeps_its_points_and_normals() {
  bmt-encode "$kitten" -o kitten.bmt
  facts kitten.bmt | holds '.vertices == 5210 and .triangles == 0 and .attributes == ["normals"]'
  facts --level 0 kitten.bmt | holds '.vertices > 200 and .vertices <= 2048'
  bmt-encode --normal-bits 6 "$kitten" -o rough.bmt
  smaller rough.bmt kitten.bmt
}

test_colours_are_exact_unless_told() {
  colors() {
    aqp-convert --to xyz | awk '{ print $(NF - 2), $(NF - 1), $NF }' | sort
  }
  awk '{ print $1, $2, $3, NR % 256, NR * 7 % 256, NR % 13 }' "$kitten" |
    aqp-convert --columns x,y,z,r,g,b -o colored.ply
  cmp <(colors <colored.ply) <(bmt-encode colored.ply | colors)
  [ "$(bmt-encode --color-bits 2 colored.ply | colors | cut -d' ' -f1 | sort -u | wc -l)" -eq 4 ]
}

test_what_is_dropped_is_told() {
  printf 'v 0 0 0\nv 1 0 0\nv 0 1 0\nv 1 1 1\nf 1 2 3\n' >spare.obj
  exits 0 bmt-encode spare.obj
  says 'dropped 1 unused vertex$'
  refuses 'unused vertex' bmt-encode --strict spare.obj
  aqp-param -q "$(scan meshes/sphere.off)" -o mapped.ply
  exits 0 bmt-encode mapped.ply
  says 'dropped the parameterization'
}

test_options_that_cannot_be_met_are_refused() {
  refuses 'either --bits or --step' bmt-encode --bits 10 --step 1 "$armadillo"
  refuses 'more than 24 bits' bmt-encode --step 1e-9 "$armadillo"
  refuses 'from 256 to' bmt-encode --node-size 10 "$armadillo"
}

test_aqp_rd_sweeps_the_grid() {
  aqp-rd --codec bmt-flat "$(scan meshes/elephant.off)" >curve.csv
  [ "$(grep -c '^bmt-flat,bits' curve.csv)" -eq 6 ]
  tail -n +2 curve.csv | sort -c -t, -k6,6gr
}

run_tests

#!/usr/bin/env bash
# shellcheck source=tests/cli/harness.sh
source "$(dirname "$0")/harness.sh"

# tetrahedron FACE...: as OBJ.
tetrahedron() {
  printf 'v %s\n' '0 0 0' '1 0 0' '0 1 0' '0 0 1'
  printf 'f %s\n' "$@"
}

test_maps_a_scan_with_claws() {
  quietly aqp-param "$(scan meshes/armadillo.off)" -o map.ply --stats stats.json
  holds '.patches == 300 and .flipped_triangles == 0' stats.json
  holds '.l2_stretch > 1 and .l2_stretch < 1.08 and .max_stretch < 6' stats.json
  holds '.area_distortion < 1.04 and .angle_distortion < 1.13' stats.json
  grep -aq '^element domain_face 200$' map.ply
}

test_gives_the_same_bytes_from_a_pipe_and_on_one_thread() {
  local scan
  scan=$(scan meshes/hand.off)
  aqp-param --patches 90 "$scan" -o file.ply
  gzip -c "$scan" | aqp-param --patches 90 -T 1 | cmp - file.ply
}

test_replaces_an_earlier_map() {
  tetrahedron '1 3 2' '1 2 4' '1 4 3' '2 3 4' | aqp-param --patches 30 >first.ply
  quietly aqp-param --patches 12 first.ply
  grep -aq '^element domain_face 8$' out
}

test_says_when_topology_needs_more_patches() {
  exits 0 aqp-param --patches 30 "$(scan meshes/elephant.off)" --stats stats.json
  says 'patches, not 30, to fit 1 component and 3 handles'
  holds '.patches > 30 and .flipped_triangles == 0' stats.json
}

test_turns_an_inside_out_mesh() {
  tetrahedron '1 2 3' '1 4 2' '1 3 4' '2 4 3' >inward.obj
  exits 0 aqp-param --patches 12 inward.obj -o outward.ply
  says 'turned 1 inside-out component outward'
  quietly aqp-param --patches 12 outward.ply
}

test_refuses_what_is_not_a_closed_surface() {
  tetrahedron '1 3 2' '1 2 4' '1 4 3' >open.obj
  refuses 'open.obj: .*3 border edges.*aqp-reconstruct' aqp-param open.obj
  tetrahedron '1 3 2' '1 2 4' '1 4 3' '2 3 4' '2 3 4' >fin.obj
  refuses 'non-manifold edges.*aqp-reconstruct' aqp-param fin.obj
  grep '^v' open.obj >cloud.obj
  refuses 'no triangles.*aqp-reconstruct' aqp-param cloud.obj
  tetrahedron '1 3 2' '1 2 4' '1 4 3' '2 3 4' | sed '/^v/s/1/0/' >point.obj
  refuses 'no area' aqp-param point.obj
  refuses 'patches.*from 6 to' aqp-param --patches 5 open.obj
}

run_tests

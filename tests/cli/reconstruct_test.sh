#!/usr/bin/env bash
# shellcheck source=tests/cli/harness.sh
. "$(dirname "$0")/harness.sh"

# is_closed FILE: it passes through unchanged, and without a word.
is_closed() {
  quietly aqp-reconstruct --stats closed.json "$1"
  holds '.method == "pass-through"' closed.json
  cmp out "$1"
}

test_a_cloud_becomes_a_closed_surface_through_its_points() {
  quietly aqp-reconstruct --columns x,y,z,nx,ny,nz "$(scan points_3/kitten.xyz)" -o kitten.ply
  is_closed kitten.ply
  aqp-compare --json "$(scan points_3/kitten.xyz)" kitten.ply | holds '.rms < 1e-3'
  aqp-reconstruct -T 1 <"$(scan points_3/kitten.xyz)" | cmp - kitten.ply
}

test_normals_are_estimated() {
  cut -d ' ' -f 1-3 "$(scan points_3/kitten.xyz)" >bare.xyz
  exits 0 aqp-reconstruct bare.xyz -o kitten.ply
  says 'estimated normals for 5210 points'
  aqp-reconstruct "$(scan points_3/kitten.xyz)" -o oriented.ply
  aqp-compare --json oriented.ply kitten.ply | holds '.rms < 1e-3'
}

test_holes_are_filled_in_place() {
  exits 0 aqp-reconstruct --stats stats.json "$(scan meshes/lion.off)" -o lion.ply
  says 'filled 5 holes'
  holds '.method == "repair"' stats.json
  is_closed lion.ply
}

test_force_reconstructs_at_the_depth_given() {
  aqp-reconstruct --force --depth 6 --stats stats.json "$(scan meshes/armadillo.off)" -o coarse.ply
  holds '.method == "poisson" and .depth == 6' stats.json
  is_closed coarse.ply
  aqp-compare --json "$(scan meshes/armadillo.off)" coarse.ply | holds '.rms < 2e-3'
}

test_an_open_scan_is_closed_or_trimmed() {
  aqp-reconstruct --depth 6 "$(scan meshes/nefertiti.off)" -o closed.ply
  is_closed closed.ply
  aqp-reconstruct --depth 6 --trim "$(scan meshes/nefertiti.off)" -o trimmed.ply
  aqp-compare --json "$(scan meshes/nefertiti.off)" trimmed.ply | holds '.hausdorff < 0.03'
  refuses 'too open' aqp-reconstruct --strict "$(scan meshes/nefertiti.off)"
}

test_what_outlines_no_surface_is_refused() {
  printf '%s 0 0\n' 1 2 3 4 5 6 >line.xyz
  refuses 'line.xyz: the points lie on a line' aqp-reconstruct line.xyz
  refuses 'from 2 to 16' aqp-reconstruct --depth 30 line.xyz
}

run_tests

#!/usr/bin/env bash
# shellcheck source=tests/cli/harness.sh
source "$(dirname "$0")/harness.sh"

source=$(scan meshes/armadillo.off) model=$shared/armadillo.apo
apo-build --triangles 3000 "$source" -o "$model" --stats "$shared/stats.json"

psnr() {
  aqp-compare --json "$1" "$2" | jq .psnr
}

test_the_tree_brings_back_the_shading_of_a_scan() {
  holds '.triangles <= 3000 and .triangles > 2900 and .first_useful_level > 3' "$shared/stats.json"
  aqp-info --json "$model" | holds '.texture_bytes == 4 * .leaves + 8 * .inner_nodes and .bytes < .texture_bytes / 6'
  look=(--size 256x256 --shade normals)
  aqp-render "${look[@]}" "$source" -o source.png
  aqp-convert -q --to off "$model" | aqp-render "${look[@]}" -o bare.png
  aqp-render "${look[@]}" "$model" -o filtered.png
  aqp-render "${look[@]}" --filter nearest "$model" -o nearest.png
  exits 1 cmp filtered.png nearest.png
  for picture in filtered.png nearest.png; do
    echo "[$(psnr source.png bare.png), $(psnr source.png $picture)]" | holds '.[1] > .[0] + 2'
  done
}

test_read_as_a_mesh_it_is_the_coarse_one_with_normals() {
  aqp-convert "$model" | aqp-info --json | holds '.triangles <= 3000 and .closed_manifold and .attributes == ["normals"]'
  aqp-compare --max-rms 2e-3 "$source" "$model"
}

test_reading_stops_where_cells_are_under_a_pixel() {
  head -c "$(($(wc -c <"$model") / 2))" "$model" >half.apo
  quietly aqp-render --size 32x32 half.apo --stats stats.json
  holds '.levels_read == 5' stats.json
  # shellcheck disable=SC2002 # the writer of a pipe must not be killed
  cat "$model" | aqp-render --size 32x32 | cmp - out
  refuses --partial aqp-render --size 32x32 --zoom 20 half.apo
  exits 0 aqp-render --size 32x32 --zoom 20 --partial half.apo
  head -c 200 "$model" | refuses 'first chunk' aqp-render --partial
}

test_a_sequence_shows_either_update_policy() {
  look=(--size 48x48 --tolerance 0 --filter nearest)
  for _ in $(seq 12); do echo 0 0 4; done >path
  aqp-render "${look[@]}" --view 0,0 --zoom 4 --update levels "$model" -o still.png
  for policy in levels timed; do
    aqp-render "${look[@]}" --path path --update $policy --timings $policy.json "$model" -o $policy.png
    cmp $policy-0011.png still.png
    exits 1 cmp $policy-0000.png still.png
  done
  jq -s 'map([.frames[].resident_bytes])' levels.json timed.json |
    holds 'all(. == sort) and (map(unique | length) | .[0] + 3 < .[1]) and (transpose | all(.[0] <= .[1]))'
}

test_a_given_coarse_mesh_is_rewound_and_gets_the_colours() {
  printf 'v %s\n' '0 0 0 1 0 0' '1 0 0 1 0 0' '1 1 0 1 0 0' '0 1 0 1 0 0' '0.5 0.5 0.02 0 0 1' >fine.obj
  printf 'f %s 5\n' '1 2' '2 3' '3 4' '4 1' >>fine.obj
  printf 'v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 4 3 2\n' >coarse.obj
  exits 0 apo-build --coarse coarse.obj fine.obj -o roof.apo
  says 'rewound 2 triangles'
  aqp-render --size 64x64 --view 0,0 fine.obj -o fine.png
  aqp-render --size 64x64 --view 0,0 roof.apo | aqp-compare --min-psnr 33 fine.png -
  aqp-info --json roof.apo | holds '.triangles == 2 and .attributes == "normals, colors"'
}

test_mistakes_are_refused() {
  printf 'v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n' >near.obj
  printf 'v 0 0 9\nv 1 0 9\nv 0 1 9\nf 1 2 3\n' >far.obj
  refuses 'same coordinates' apo-build --coarse far.obj near.obj
  refuses 'leave out' apo-build --coarse near.obj --triangles 5 near.obj
  refuses '0 to 16' apo-build --depth 17 near.obj
  printf '0 0 0\n1 0 0\n0 1 0\n0 0 1\n' | refuses 'aqp-reconstruct' apo-build
}

run_tests

#!/usr/bin/env bash
# catp-encode and catp-decode, and aqp-render on their files.
# shellcheck source=tests/cli/harness.sh
source "$(dirname "$0")/harness.sh"

model=$(scan meshes/armadillo.off) file=$shared/armadillo.catp
catp-encode --fragment 512 "$model" -o "$file"

# closed DECODER-ARGUMENT...: prints the triangles of a cut, which must be a closed manifold.
closed() {
  catp-decode -q "$@" | aqp-info --json >facts.json
  holds '.closed_manifold and .handles == 0' facts.json
  jq .triangles facts.json
}

test_each_level_is_closed_and_finer_than_the_last() {
  aqp-info --json "$file" -o info.json
  holds '.levels > 5 and .bits_per_stored_vertex < 20' info.json
  local last=0 count
  for level in $(seq 0 "$(jq '.levels - 1' info.json)"); do
    count=$(closed --level "$level" "$file")
    [ "$count" -gt "$last" ]
    last=$count
  done
  holds ".triangles == $last" info.json
  quietly aqp-compare --max-rms 1e-4 "$model" "$file"
}

test_budgets_viewers_and_prefixes_get_closed_cuts() {
  count=$(closed --triangles 20000 "$file")
  [ "$count" -gt 19000 ]
  [ "$count" -le 20000 ]
  near=$(closed --eye 0,60,-120 --tolerance 8 "$file")
  far=$(closed --eye 0,60,-400 --tolerance 8 "$file")
  [ "$near" -gt "$far" ]
  head -c 30000 "$file" >prefix.catp
  refuses '--partial' catp-decode prefix.catp -o mesh.ply
  count=$(closed --partial prefix.catp)
  [ "$count" -gt 3000 ]
}

test_it_is_drawn_within_a_budget_and_a_cache() {
  aqp-render --size 200x200 "$model" -o source.png
  aqp-render --size 200x200 --tolerance 0 "$file" -o fine.png --timings fine.json
  quietly aqp-compare --min-psnr 36 source.png fine.png
  # Eight bytes for about 0.6 vertices a triangle, and three indices of two bytes.
  holds '.frames[0] | .resident_bytes / .triangles | . > 10 and . < 20' fine.json
  aqp-render --size 200x200 --tolerance 0 --triangles 9000 "$file" -o few.png --timings few.json
  holds '.frames[0].triangles | . > 8000 and . <= 9000' few.json
  aqp-render --size 64x64 --tolerance 0 --cache 0.25 --zoom 3 --orbit 4 "$file" -o orbit.png --timings small.json
  holds '[.frames[].resident_bytes] | max <= 262144 and min > 100000' small.json
}

test_what_cannot_be_kept_is_refused_or_warned_of() {
  refuses 'no triangles' catp-encode -q "$root/tests/forms/normals.xyz"
  printf 'v 0 0 0\nv 1 0 0\nf 1 1 2\n' >line.obj
  refuses 'three different vertices' catp-encode -q line.obj
  exits 0 catp-encode "$root/tests/forms/wedge-uv/box.ply"
  grep -q 'baked .* into vertex colours' err
  refuses 'baked' catp-encode --strict "$root/tests/forms/wedge-uv/box.ply"
  refuses 'not catp' catp-decode "$model"
}

test_a_surveyed_model_comes_back_where_it_was() {
  printf 'v 500000.01 4100000.02 30\nv 500001.01 4100000.02 30\nv 500000.01 4100001.02 31\nf 1 2 3\n' >site.obj
  catp-encode site.obj | catp-decode -o site.ply
  quietly aqp-compare --max-hausdorff 3e-3 site.obj site.ply
}

run_tests

#!/usr/bin/env bash
# p3dw-encode and p3dw-decode, on real scans.
# shellcheck source=tests/cli/harness.sh
source "$(dirname "$0")/harness.sh"

armadillo=$(scan meshes/armadillo.off) forms=$root/tests/forms
encoded=$shared/armadillo.p3dw
p3dw-encode --bits 12 "$armadillo" -o "$encoded" --order "$shared/order"

facts() {
  p3dw-decode "$@" | aqp-info --json
}

# end_of LEVEL: the size of the prefix that has it.
end_of() {
  aqp-info --json --chunks "$encoded" | jq ".chunks[$1] | .offset + .bytes"
}

# triangles OFF [ORDER]: sorted, each from its least corner, in the source's numbers.
triangles() {
  awk -v order="${2:-/dev/null}" '
    BEGIN { while ((getline line <order) > 0) source[count++] = line + 0 }
    NF == 4 && $1 == 3 {
      for (k = 0; k < 3; k++) c[k] = count ? source[$(k + 2)] : $(k + 2)
      k = c[0] < c[1] && c[0] < c[2] ? 0 : c[1] < c[2] ? 1 : 2
      print c[k], c[(k + 1) % 3], c[(k + 2) % 3]
    }' "$1" | sort
}

test_the_order_leads_back_to_every_triangle_of_the_source() {
  p3dw-decode "$encoded" -o last.off
  triangles last.off "$shared/order" >ours
  [ "$(wc -l <ours)" -eq 52000 ]
  triangles "$armadillo" | cmp - ours
  aqp-info --json "$encoded" | holds '.profile == "compact" and .base_vertices <= 100 and .bpv < 20'
}

test_the_plain_profile_has_the_rate_of_the_paper() {
  p3dw-encode --profile plain --bits 12 "$armadillo" -o plain.p3dw
  aqp-info --json plain.p3dw | holds '.profile == "plain" and .bpv > 45 and .bpv < 48'
  facts plain.p3dw | holds '.closed_manifold and .triangles == 52000'
}

test_a_prefix_is_the_level_that_it_holds() {
  head -c "$(($(end_of 9) - 1))" "$encoded" >prefix.p3dw
  refuses '--partial' p3dw-decode prefix.p3dw -o cut.ply
  p3dw-decode --level 8 "$encoded" -o 8.ply
  p3dw-decode --partial prefix.p3dw | cmp - 8.ply
  p3dw-decode --level 8 prefix.p3dw | cmp - 8.ply
  head -c "$(($(end_of 0) - 1))" "$encoded" | refuses "needs at least $(end_of 0) bytes" p3dw-decode --partial
}

test_triangles_is_a_most() {
  facts --triangles 5000 "$encoded" | holds '.closed_manifold and .triangles <= 5000 and .triangles > 3500'
  exits 1 p3dw-decode --triangles 20 "$encoded"
  says 'fewest triangles'
}

test_each_level_is_written_before_the_next_has_come() {
  {
    head -c "$(end_of 3)" "$encoded"
    for _ in $(seq 400); do
      [ ! -e level-03.off ] || break
      sleep 0.05
    done
    echo level-* >seen
    tail -c "+$(($(end_of 3) + 1))" "$encoded"
  } | quietly p3dw-decode --each level-%02d.off
  [ ! -s out ]
  [ "$(<seen)" = "level-00.off level-01.off level-02.off level-03.off" ]
  last=$(aqp-info --json "$encoded" | jq '.levels - 1')
  p3dw-decode --to off "$encoded" | cmp - "level-$last.off"
  refuses 'writes files' p3dw-decode --each - "$encoded"
}

test_a_picture_takes_the_level_that_it_needs() {
  drawn() {
    aqp-render --size 64x64 "$@" -o picture.png --stats stats.json
    jq .triangles stats.json
  }
  [ "$(drawn --tolerance 0 "$encoded")" -eq 52000 ]
  [ "$(drawn "$encoded")" -lt 10000 ]
  [ "$(drawn --tolerance 0 --triangles 3000 "$encoded")" -le 3000 ]
  [ "$(head -c "$(end_of 0)" "$encoded" | drawn --partial)" -le 200 ]
}

test_what_is_not_kept_is_said() {
  exits 0 p3dw-encode "$forms/wedge-uv/box.ply"
  says 'baked.*bmt-encode'
  aqp-convert out | aqp-info --json | holds '.attributes == ["colors"]'
  refuses 'baked' p3dw-encode --strict "$forms/wedge-uv/box.ply"
  exits 0 p3dw-encode "$forms/extra-properties.ply"
  grep -q 'dropped.*confidence.*--order' err
  refuses 'not p3dw' p3dw-decode "$armadillo"
}

test_normals_and_far_coordinates_come_back() {
  p3dw-encode -q "$forms/normals.xyz" | facts | holds '.attributes == ["normals"] and .vertices == 8'
  p3dw-encode -q --no-normals "$forms/normals.xyz" | facts | holds '.attributes == []'
  exits 0 p3dw-encode --profile plain "$forms/normals.xyz"
  grep -q 'dropped the normals' err
  p3dw-encode --step 0.001 "$forms/georeferenced.ply" -o far.p3dw
  aqp-compare --absolute --max-hausdorff 0.001 "$forms/georeferenced.ply" far.p3dw
}

run_tests

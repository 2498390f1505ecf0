#!/usr/bin/env bash
# shellcheck source=tests/cli/harness.sh
source "$(dirname "$0")/harness.sh"

forms=$root/tests/forms

# sheet WIDTH Z0 Z1 [COLOUR]: a rectangle from x = 0 to WIDTH and y = 0 to 4, rising from Z0 to Z1.
sheet() {
  printf 'v %s\n' "0 0 $2 ${4:-}" "$1 0 $3 ${4:-}" "$1 4 $3 ${4:-}" "0 4 $2 ${4:-}"
  echo 'f 1 2 3 4'
}

# figures JQ-CONDITION ARGUMENT...: true of the JSON, where near(x) allows half a percent.
figures() {
  aqp-compare --json "${@:2}" |
    holds "def near(\$x): (. - \$x | fabs) <= 0.005 * \$x; $1"
}

test_parallel_sheets_are_their_gap_apart() {
  sheet 3 0 0 >a.obj
  sheet 3 0.05 0.05 >b.obj
  figures '([.rms, .mean, .p95, .hausdorff] | all(near(0.01))) and (.absolute.rms | near(0.05))
    and (.psnr | near(40)) and .normal_deviation == 0 and .color_psnr == null and .diagonal == 5
    and .bpv == 8 * .bytes / 4 and .bytes == '"$(wc -c <b.obj)" a.obj b.obj
  figures '(.rms | near(0.05)) and (.relative.rms | near(0.01)) and (.psnr | near(40))' \
    --absolute a.obj - <b.obj
  gzip b.obj
  figures ".bytes == $(wc -c <b.obj.gz)" a.obj b.obj.gz
}

test_a_tilted_sheet_has_the_errors_of_a_ramp() {
  figures '(.rms | near(3 / (3 | sqrt))) and (.mean | near(1.5)) and (.p95 | near(2.85))
    and .hausdorff == 3 and (.reference_to_test.hausdorff | near(3 / (2 | sqrt)))
    and (.normal_deviation | near(45))' --absolute <(sheet 3 0 0) <(sheet 3 0 3)
}

test_a_missing_part_shows_in_one_direction() {
  figures '.test_to_reference.hausdorff < 1e-6 and .hausdorff == 2 and (.rms | near(2 / 3 | sqrt))' \
    --absolute <(sheet 4 0 0) <(sheet 2 0 0)
}

test_only_the_way_from_a_cloud_to_a_surface_is_gated() {
  sheet 3 0 0 >sheet.obj
  printf '1 1 0.3\n2 3 -0.4\n' >two.xyz
  check='(.rms | near(0.125 | sqrt)) and (.hausdorff | near(0.4)) and .normal_deviation == null'
  figures "$check and .test_to_reference.rms > 1 and (.test_to_reference.gated | not)" \
    --absolute two.xyz sheet.obj
  figures "$check and .reference_to_test.rms > 1" --absolute sheet.obj two.xyz
  figures '.hausdorff == 2 and .reference_to_test.rms == 0' --absolute two.xyz <(cat two.xyz && echo 1 1 2.3)
}

test_a_millimetre_shows_far_from_the_origin() {
  aqp-convert --to obj "$forms/georeferenced.ply" | sed 's/1242.567$/1242.568/' >taller.obj
  figures '.hausdorff | near(0.001)' --absolute "$forms/georeferenced.ply" taller.obj
}

test_colour_is_compared_from_vertices_textures_and_points() {
  figures '.color_psnr | near(20 * (255 / 3 | log10))' \
    <(sheet 3 0 0 '100 100 100') <(sheet 3 0 0 '103 97 103')
  sed -E 's/^(v .*) 0.8 0.4 0.2/\1 10 190 10/' "$forms/vertex-colour.obj" >green.obj
  figures '.color_psnr | near(20 * (25.5 | log10))' "$forms/wedge-uv/box.ply" green.obj
  figures '.color_psnr > 100' <(aqp-convert -q --to xyz green.obj) green.obj -q
  exits 1 aqp-compare --samples 10 --min-color-psnr 30 green.obj "$forms/clean.ply"
  says 'no colour'
}

test_figures_repeat_on_a_real_scan_and_follow_the_seed() {
  scan=$(scan meshes/armadillo.off)
  aqp-convert --to obj "$scan" | awk '$1 == "v" { $2 += 0.1 } 1' >moved.obj
  aqp-compare --json --samples 20000 "$scan" moved.obj >first.json
  aqp-compare --json --samples 20000 -T1 "$scan" moved.obj | cmp - first.json
  rms=$(jq .rms first.json)
  figures ".rms != $rms and (.rms / $rms - 1 | fabs) < 0.02 and (.absolute.hausdorff | near(0.1))" \
    --seed 2 --samples 20000 "$scan" moved.obj
}

test_thresholds_say_which_failed_and_by_how_much() {
  sheet 3 0 0 >a.obj
  sheet 3 0.05 0.05 >'<b&">.obj'
  gate() { aqp-compare --samples 100 a.obj '<b&">.obj' "$@"; }
  gate --max-rms 0.011 --max-hausdorff 0.011 --min-psnr 39 --max-bytes 99 --max-bpv 200
  exits 1 gate --max-rms 0.008 --max-hausdorff 1 --junit report.xml --json
  says 'rms 0.01 is above --max-rms 0.008 by 0.002 \(25.0%\)'
  holds '(.passed | not) and [.gates[].passed] == [false, true]' out
  grep -q 'tests="2" failures="1"' report.xml
  grep -qF 'classname="&#60;b&#38;&#34;&#62;.obj" name="max-rms"' report.xml
  exits 1 gate --min-psnr 43
  says 'below --min-psnr 43 by 3 dB'
  grep -q '^error  *1.000e-02' out
  exits 1 gate --max-bytes 10 --max-bpv 1 --absolute --max-hausdorff 0.04
  [ "$(wc -l <err)" -eq 3 ]
  refuses 'does not apply' gate --min-ssim 0.9
}

test_a_baseline_allows_its_tolerance_and_no_more() {
  sheet 3 0 0 >a.obj
  gap() { aqp-compare --samples 100 a.obj <(sheet 3 "$1" "$1") "${@:2}"; }
  gap 0.100 --json --absolute >baseline.json
  quietly gap 0.101 --baseline baseline.json
  quietly gap 0.050 --baseline baseline.json --tolerance 0
  exits 1 gap 0.110 --baseline baseline.json
  grep -q 'rms 0.11 is above the baseline.* (10.0%)' err
  quietly gap 0.110 --baseline baseline.json --tolerance 11%
  exits 1 gap 0.1000000 --baseline baseline.json
  says 'bytes'
  refuses 'a.obj: not a JSON' gap 0.1 --baseline a.obj
  refuses 'no figures' gap 0.1 --baseline <(echo '{}')
}

test_the_heatmap_runs_from_blue_to_red() {
  aqp-compare --samples 100 --heatmap heat.ply <(sheet 4 0 0) <(sheet 2 0 0)
  aqp-convert -q --to xyz heat.ply >points
  grep -qx '0 0 0 30 60 170' points
  grep -qx '4 0 0 200 20 20' points
}

test_images_have_psnr_and_ssim() {
  # Flat pictures, each 200 in one channel: only SSIM's term for the means is below 1.
  green=$forms/windows-paths/wall.png
  red=$forms/wedge-uv/unused.png
  figures '(.psnr | near(10 * (65025 * 3 / 80000 | log10)))
    and (.ssim | near((1 + 2 * 6.5025 / 40006.5025) / 3))' "$green" "$red"
  figures '.psnr == 200 and .ssim == 1' "$green" "$green" --heatmap heat.png
  exits 1 aqp-compare --min-ssim 0.9 "$green" heat.png
  says 'ssim'
  refuses 'image with a model' aqp-compare "$green" "$forms/clean.ply"
}

test_what_cannot_be_measured_is_trouble_and_no_verdict() {
  refuses 'cut-short.ply' aqp-compare "$forms/clean.ply" "$forms/refuse/cut-short.ply"
  refuses 'no area' aqp-compare "$forms/clean.ply" <(sheet 0 0 0)
  refuses 'one point' aqp-compare <(echo 1 2 3) "$forms/clean.ply"
  refuses 'only one' aqp-compare - -
}

test_the_example_gate_records_passes_and_catches_a_regression() {
  mkdir sources built
  sheet 3 0 0 >sources/wall.obj
  sheet 3 0.0005 0.0005 | aqp-convert -o built/wall.glb
  "$root/examples/ci-gate.sh" --record sources built baselines
  "$root/examples/ci-gate.sh" sources built baselines
  sheet 3 0.0007 0.0007 | aqp-convert -o built/wall.glb
  exits 1 "$root/examples/ci-gate.sh" sources built baselines
  grep -q '<failure message="rms' reports/wall.glb.xml
  [ -s reports/wall.glb.heatmap.ply ]
  rm built/wall.glb
  exits 2 "$root/examples/ci-gate.sh" sources built baselines
}

run_tests

#!/usr/bin/env bash
# aqp-pack, aqp-unpack, aqp-info and aqp-rd, on a real scan.
# shellcheck source=tests/cli/harness.sh
source "$(dirname "$0")/harness.sh"

bunny=$shared/bunny.ply mapped=$shared/mapped.ply packed=$shared/bunny.aqp
aqp-reconstruct -q "$(scan bunny.obj)" -o "$bunny"
aqp-param "$bunny" -o "$mapped"
aqp-pack --error 4e-4 "$mapped" -o "$packed"

facts() {
  aqp-info --json "${@:2}" | holds "$1"
}

test_an_error_is_met_closely_whatever_the_seed() {
  aqp-compare --json --seed 99 "$bunny" "$packed" | holds '.rms <= 4e-4 and .rms > 3.8e-4'
}

test_a_size_is_met_closely() {
  quietly aqp-pack --bytes 3000 "$mapped" -o small.aqp
  facts '.bytes <= 3000 and .bytes > 2950' small.aqp
  aqp-compare --max-rms 8e-4 "$bunny" small.aqp
  aqp-pack --codec png --bytes 100000 "$mapped" | facts '.bytes <= 100000 and .level == 2'
}

test_a_missed_target_is_status_1_and_writes_nothing() {
  exits 1 aqp-pack --bytes 100 "$mapped" -o out.aqp
  says 'reached is [0-9]+ bytes, above --bytes 100'
  exits 1 aqp-pack --error 1e-5 --level 2 "$mapped" -o out.aqp
  says 'RMS reached is 0\.00.*raise --level'
  exits 1 aqp-pack --codec png --error 1e-5 --level 2 "$mapped" -o out.aqp
  exits 1 aqp-pack --error 0 "$mapped" -o out.aqp
  says 'RMS reached at level 7 is about [0-9.]+e-0[67]'
  [ ! -e out.aqp ]
}

test_unsuitable_input_names_the_remedy() {
  refuses aqp-param aqp-pack "$bunny"
  refuses '--codec png' aqp-pack --codec wavelet --dxt "$mapped"
  refuses 'lower level' aqp-pack --level 10 "$mapped"
  refuses 'lies elsewhere' aqp-pack --source "$root/tests/forms/georeferenced.ply" "$mapped"
  refuses 'is ply, not aqp' aqp-unpack "$bunny"
  refuses '--eye' aqp-unpack --tolerance 2 "$packed"
}

test_levels_and_triangle_budgets() {
  local patches
  patches=$(aqp-info --json "$packed" | jq .patches)
  aqp-unpack --level 0 "$packed" | facts ".triangles == 2 * $patches and .closed_manifold"
  aqp-unpack --triangles $((100 * patches)) "$packed" | facts ".triangles == 32 * $patches"
  exits 1 aqp-unpack --triangles 10 "$packed"
  says "fewest triangles .* $((2 * patches))"
}

test_a_viewer_gets_a_closed_mesh_that_is_finer_nearby() {
  aqp-pack --codec png --level 4 "$mapped" -o png.aqp
  for file in png.aqp "$packed"; do
    aqp-unpack --eye 0,0,1.2 --tolerance 40 "$file" -o near.ply
    aqp-unpack --eye 0,0,12 --tolerance 40 "$file" -o far.ply
    facts '.closed_manifold and .handles == 0' far.ply
    facts ".closed_manifold and .triangles > 4 * $(aqp-info --json far.ply | jq .triangles)" near.ply
    aqp-unpack --eye 0,0,1.2 --triangles 9000 "$file" | facts '.triangles <= 9000 and .closed_manifold'
  done
}

test_a_cut_off_file_needs_partial() {
  head -c "$(($(wc -c <"$packed") - 5))" "$packed" >cut.aqp
  refuses 'cut.aqp: byte [0-9]+: cut off.*--partial' aqp-unpack cut.aqp
  refuses '--partial' aqp-info cut.aqp
  aqp-unpack --partial <cut.aqp | facts '.closed_manifold'
  facts '.chunks_checked == .chunk_count - 1' --partial cut.aqp
  gzip <"$packed" | head -c -40 | aqp-unpack --partial | facts '.closed_manifold'
  head -c 80 "$packed" >stub.aqp
  refuses 'even --partial' aqp-unpack --partial stub.aqp
}

test_a_picture_that_needs_few_levels_still_takes_the_whole_stream() {
  aqp-pack --codec png --level 5 "$mapped" | tee whole.aqp | aqp-render --size 16x16 >tiny.png
  head -c -1 whole.aqp >cut.aqp
  refuses '--partial' aqp-render --size 16x16 cut.aqp
  quietly aqp-unpack --level 2 cut.aqp
}

test_info_lists_chunks_and_finds_damage() {
  facts '.method == "wavelet" and .head_bytes + ([.chunks[].bytes] | add) == .bytes' --chunks "$packed"
  aqp-info --chunks "$packed" | grep -E '^ +[0-9]+ +[0-9]+ +root +0 +0$'
  { head -c -4 "$packed" && printf 'oops'; } >bad.aqp
  refuses 'fails its checksum' aqp-info bad.aqp
}

# A textured box, whose detail is all in its texture, and which is far coarser than its patches.
test_a_texture_comes_through_the_pipe_and_from_the_source() {
  local box=$root/tests/forms/windows-paths/box.obj
  aqp-reconstruct -q "$box" | aqp-param -q --patches 18 -o box.ply
  aqp-convert -q box.ply -o bare.stl
  for codec in png wavelet; do
    aqp-pack --codec $codec --level 3 box.ply -o piped.aqp
    aqp-param -q --patches 18 bare.stl |
      aqp-pack --codec $codec --level 3 --color-level 4 --source "$box" -o sourced.aqp
    aqp-compare --min-color-psnr 35 "$box" piped.aqp
    aqp-compare --min-color-psnr 35 "$box" sourced.aqp
  done
  aqp-unpack sourced.aqp 2>err | facts '.attributes == ["colors"]'
  says 'colours reach level 4.*--texture'
  refuses strict aqp-unpack --strict sourced.aqp
  quietly aqp-unpack sourced.aqp -o textured.obj
  facts '.textures | length == 1' textured.obj
  aqp-unpack --level 1 --to glb sourced.aqp | facts '.textures | length == 1'
  aqp-convert --to glb sourced.aqp | cmp - <(aqp-unpack --to glb sourced.aqp)
}

test_png_colours_give_way_to_a_size() {
  aqp-render --size 256x256 --background '#204060' "$bunny" -o wall.png
  printf 'newmtl wall\nmap_Kd wall.png\n' >tetrahedron.mtl
  printf '%s\n' 'mtllib tetrahedron.mtl' 'usemtl wall' 'v '{'0 0 0','1 0 0','0 1 0','0 0 1'} \
    'vt '{'0 0','1 0','0 1'} 'f '{'1/1 3/2 2/3','1/1 2/2 4/3','1/1 4/2 3/3','2/1 3/2 4/3'} >tetrahedron.obj
  aqp-param -q --patches 6 tetrahedron.obj -o mapped.ply
  aqp-pack --codec png --level 2 mapped.ply | facts '.color_level >= 6 and .bytes > 10000'
  aqp-pack --codec png --level 2 --bytes 10000 mapped.ply |
    facts '.color_level > 2 and .color_level < 6 and .bytes <= 10000'
}

test_a_source_cloud_brings_back_what_reconstruction_smoothed() {
  aqp-convert -q "$bunny" -o cloud.xyz
  aqp-reconstruct -q --depth 5 cloud.xyz | aqp-param -q -o rough.ply
  aqp-pack --codec png --level 4 rough.ply -o rough.aqp
  aqp-pack --codec png --level 4 --source cloud.xyz rough.ply -o fine.aqp
  aqp-compare --json cloud.xyz fine.aqp |
    holds ".rms < 0.6 * $(aqp-compare --json cloud.xyz rough.aqp | jq .rms)"
}

test_a_finer_normal_map_is_stored_only_if_asked_for() {
  facts '.normal_level == null' "$packed"
  aqp-pack --level 2 --normal-level 4 "$mapped" -o mapped.aqp
  facts '.level == 2 and .normal_level == 4' mapped.aqp
  aqp-pack --level 2 "$mapped" -o bare.aqp
  for model in "$bunny" mapped.aqp bare.aqp; do
    aqp-render --size 128x128 --shade normals "$model" -o "$(basename "$model").png"
  done
  aqp-compare --json bunny.ply.png mapped.aqp.png |
    holds ".psnr > 1 + $(aqp-compare --json bunny.ply.png bare.aqp.png | jq .psnr)"
}

test_georeferenced_models_keep_their_millimetres() {
  local box=$root/tests/forms/georeferenced.ply
  aqp-param -q --patches 18 "$box" -o box.ply
  for codec in png wavelet; do
    aqp-pack --codec $codec --absolute --error 0.002 box.ply | aqp-unpack -o back.ply
    aqp-compare --absolute --max-rms 0.002 "$box" back.ply
  done
}

test_curves_fall_and_the_wavelet_beats_png() {
  aqp-rd -q --codec wavelet,png --prefixes --svg plot.svg --bd-rate rates.csv "$mapped" >curves.csv
  [ "$(head -1 curves.csv)" = codec,setting,bytes,bpv,triangles,rms,hausdorff,psnr ]
  awk -F, 'NR > 1 { if ($1 == codec && ($3 <= bytes || $6 >= rms)) exit 1; codec = $1; bytes = $3; rms = $6 }
    END { if (NR < 9) exit 1 }' curves.csv
  awk -F, 'NR == 2 { exit !($1 == "png" && $2 == "wavelet" && $3 > 500) }' rates.csv
  [ "$(grep -c '<circle' plot.svg)" -eq $(($(wc -l <curves.csv) - 1)) ]
}

test_a_sweep_of_rates_starts_from_any_mesh() {
  aqp-rd -q --codec aqp "$(scan meshes/sphere.off)" >curves.csv
  awk -F, '$2 == "error 0.0016" { coarse = $6 } $2 == "error 5e-05" { exit !($6 < 1e-4 && coarse > 5 * $6) }' curves.csv
  grep -q 'wavelet,error 5e-05' curves.csv
  refuses "'zip' is not one of wavelet, png" aqp-rd --codec wavelet,zip "$bunny"
}

test_bd_rate_of_known_curves() {
  printf 'Bytes;RMS\r\n1000;0,004\r\n4000;0,001\r\n16000;0,00025\r\n' >theirs.csv
  # Half the size wherever both have a point; and one that another beats, which does not count.
  printf 'codec,rms,bytes\n' >ours.csv
  printf '"=a<b, ""c""",%s\n' 0.008,250 0.002,1000 0.0005,4000 0.003,3000 >>ours.csv
  aqp-rd --no-sweep --overlay theirs.csv --overlay ours.csv --svg plot.svg --bd-rate - -o all.csv >rates.csv
  [ "$(tail -1 rates.csv)" = "\"'=a<b, \"\"c\"\"\",theirs,-50.00" ]
  grep -qF '=a&#60;b, &#34;c&#34;: BD-rate -50.0% against theirs' plot.svg

  printf 'bytes,rms\n"16,000",0.1\n' >thousands.csv
  refuses 'thousands.csv: line 2: .*plain digits' aqp-rd --no-sweep --overlay thousands.csv
  refuses 'no line names the columns' aqp-rd --no-sweep --overlay "$root/LICENSE"
}

run_tests

#!/usr/bin/env bash
# shellcheck source=tests/cli/harness.sh
source "$(dirname "$0")/harness.sh"

forms=$root/tests/forms

# same A B: the two models have one shape, and one colour.
same() {
  aqp-compare -q --json --samples 2000 --absolute "$1" "$2" |
    holds '.hausdorff < 1e-5 and .normal_deviation < 0.01 and .color_psnr > 90'
}

# The JSON chunk of a GLB file.
glb_json() {
  tail -c +21 "$1" | head -c "$(od -An -tu4 -j12 -N4 "$1" | tr -d ' ')"
}

test_forms_that_must_be_refused_say_why() {
  refuses 'cut-short.ply: byte 396: .*10 of the 12' aqp-convert "$forms/refuse/cut-short.ply"
  refuses 'line 9: .*vertex 9' aqp-convert "$forms/refuse/index-too-large.obj"
  refuses 'Git LFS' aqp-convert "$forms/refuse/lfs-pointer.ply"
  refuses 'empty' aqp-convert "$forms/refuse/empty.ply"
  refuses 'No such file' aqp-convert absent.ply
  refuses 'directory' aqp-convert .
  ulimit -v 500000
  refuses '8 of the 4000000000' aqp-convert "$forms/refuse/count-too-large.ply"
}

test_a_real_scan_comes_back_from_every_format() {
  aqp-convert "$(scan meshes/armadillo.off)" >scan.ply
  for format in ply obj off glb; do
    aqp-convert --strict --to "$format" scan.ply | aqp-convert --strict | cmp - scan.ply
  done
  aqp-convert --strict scan.ply -o scan.STL
  aqp-convert --to stl scan.STL | cmp - scan.STL
  aqp-compare --json --samples 2000 scan.ply scan.STL |
    holds '.hausdorff < 1e-6 and .test.format == "stl" and .test.vertices == .reference.vertices'
}

test_the_ordinary_files_of_other_programs_load() {
  models=$(scan assimp)
  for model in "$models"/OBJ/{box,c,regr,sp,test}*.obj "$models"/PLY/{cube,float,issue,points}* \
    "$models"/STL/* "$models"/OFF/[CWf]* "$models"/glTF2/{BoxTex*,draco,*/Mesh_*}/*.gl*; do
    aqp-convert -q "$model" >/dev/null
  done
  # One scene, plain and through Draco.
  aqp-compare --samples 2000 --max-rms 1e-4 "$models"/glTF2/{2Cyl*/*.glb,draco/*.gltf}
}

test_survey_coordinates_keep_their_millimetres_in_every_format() {
  for format in ply obj off stl glb; do
    aqp-convert --strict --to "$format" "$forms/georeferenced.ply" | aqp-convert -q --to xyz >points
    [ "$(sort points | head -1)" = '512346.678 4512347.321 1237.567' ]
  done
}

test_colours_and_normals_come_back() {
  for level in $(seq 0 255); do echo "$level 0 1 0 0 1 $level $((255 - level)) 7"; done >cloud.xyz
  for format in ply obj off glb xyz; do
    aqp-convert -q --to "$format" cloud.xyz | aqp-convert -q --to xyz | cmp - cloud.xyz
  done
  for format in ply off glb; do
    aqp-convert --strict "$forms/glued-counts.off" -o "red.$format"
    aqp-compare --samples 100 --min-color-psnr 90 "$forms/glued-counts.off" "red.$format"
  done
}

test_gzip_is_undone_and_checked() {
  aqp-convert "$forms/clean.ply" >box.ply
  { head -c 100 box.ply | gzip && tail -c +101 box.ply | gzip; } >box.gz
  aqp-convert <box.gz | cmp - box.ply
  head -c -4 box.gz >cut.gz
  refuses 'gzip stream ends early' aqp-convert cut.gz
  { head -c -8 box.gz && printf 12345678; } >bad.gz
  refuses 'gzip stream is damaged' aqp-convert bad.gz
}

test_textures_pass_through_a_pipe_and_every_format_that_has_them() {
  mkdir out.d
  aqp-convert --strict "$forms/windows-paths/box.obj" >piped.ply
  aqp-convert --strict --base "$forms/windows-paths" <"$forms/windows-paths/box.obj" | cmp - piped.ply
  for format in ply obj glb; do
    quietly aqp-convert -o "out.d/my box.$format" <piped.ply
    same "out.d/my box.$format" piped.ply
  done
  aqp-convert --strict "out.d/my box.obj" | cmp - piped.ply
  cmp piped.ply "out.d/my box.ply"
  cmp out.d/wall.png "$forms/windows-paths/wall.png"
  grep -q '^map_Kd wall.png$' out.d/my_box.mtl
  grep -aq '^comment TextureFile wall.png$' piped.ply
}

test_several_materials_and_uv_seams_survive() {
  cp "$forms/wedge-uv/old wall.png" WALL.PNG
  printf 'newmtl a\nKd 1 0.5 0\nd 0.5\nnewmtl b\nKd 0 0 0\nmap_Kd -clamp on maps\\wall.png\n' >m.mtl
  cat >m.obj <<'END'
mtllib m.mtl
v 0 0 0
v 1 0 0
v 1 1 0
v 0 1 0
v 0 2 0
vt 0.25 0
vt 1 0.75
f 4 3 5
usemtl b
f 1/1 2/1 3/2
usemtl a
f 1/2 3/1 4/1
END
  for format in ply obj glb; do
    quietly aqp-convert m.obj -o "copy.$format"
    same m.obj "copy.$format"
  done
  aqp-convert copy.glb --to obj -q | grep -c '^v ' | grep -qx 9
  grep -A1 'newmtl b' copy.mtl | grep -qx 'Kd 1 1 1'
  glb_json copy.glb | holds '.materials[] | select(.name == "a") |
    .alphaMode == "BLEND" and (.pbrMetallicRoughness.baseColorFactor[1] - 0.214 | fabs) < 0.001'
}

test_other_files_of_the_user_are_kept() {
  echo mine | tee wall.png >box.mtl
  exits 0 aqp-convert "$forms/windows-paths/box.obj" -o box.ply
  says "kept the different 'wall.png'"
  for _ in first again; do
    exits 0 aqp-convert box.ply -o box.obj
    grep -q "wrote 'wall-2.png'" err
    grep -q "wrote 'box-2.mtl'" err
  done
  [ "$(cat wall.png box.mtl)" = $'mine\nmine' ]
  same box.obj "$forms/windows-paths/box.obj"
}

test_names_from_a_model_stay_text_and_inside_the_folder() {
  mkdir -p deep/out
  aqp-convert "$forms/windows-paths/box.obj" --to glb |
    LC_ALL=C sed 's|wall\.png|../../..|; s|stone wall|a\\nKd 0 \\"|' >odd.glb
  quietly aqp-convert odd.glb -o deep/out/box.obj
  [ "$(find deep -type f | sort | xargs)" = 'deep/out/box.mtl deep/out/box.obj deep/out/texture.png' ]
  [ "$(grep -c '^Kd' deep/out/box.mtl)" -eq 1 ]
}

test_each_loss_is_one_warning_and_fails_under_strict() {
  lost() {
    exits 0 aqp-convert "${@:2}"
    says "warning: .*$1"
    refuses "$1.*--strict" aqp-convert --strict "${@:2}"
  }
  lost 'vertex colours' "$forms/colour.off" --to stl
  lost 'triangles' "$forms/clean.ply" --to xyz
  lost 'side files' "$forms/wedge-uv/box.ply" --to obj
  lost 'guessed' "$forms/normals.xyz"
  cp "$forms/windows-paths/box.obj" .
  lost "'old church.mtl' is missing" box.obj
  cp "$forms/windows-paths/old church.mtl" .
  lost "wall.png' is missing" box.obj
  printf 'x,y,z,time\n1,2,3,4\n' >timed.csv
  lost "'time'" timed.csv --to obj
  exits 2 aqp-convert --strict timed.csv -o timed.obj
  [ ! -e timed.obj ]
}

test_a_parameterization_passes_through_and_is_checked() {
  domain() {
    printf 'ply\nformat ascii 1.0\nelement vertex 1\n'
    printf 'property float %s\n' x y z domain_face domain_u domain_v
    printf 'element domain_face 1\nproperty list uchar int vertex_indices\nend_header\n'
    printf '1 2 3 %s\n3 %s\n' "$1" "$2"
  }
  domain '0 0.25 0.5' '0 2 1' | aqp-convert --strict >once.ply
  aqp-convert --strict once.ply | cmp - once.ply
  tail -c 21 once.ply | cmp - <(printf '\0\0\200\76\0\0\0\77\3\0\0\0\0\2\0\0\0\1\0\0\0')
  refuses 'domain face that is not there' aqp-convert <(domain '1 0 0' '0 1 2')
  refuses 'outside its domain face' aqp-convert <(domain '0 nan 0' '0 1 2')
  refuses 'domain vertex' aqp-convert <(domain '0 0 0' '0 1 7')
}

test_max_memory_bounds_what_a_small_file_asks_for() {
  local file=$root/tests/fuzz/costly/level-8.aqp needed
  refuses 'level 8 of 6 patches .* raise --max-memory to [0-9]+ MiB' aqp-convert --max-memory 8 "$file"
  needed=$(grep -oE '[0-9]+ MiB' err)
  quietly aqp-convert --max-memory "$needed" "$file"
  quietly aqp-convert --max-memory 0.5G "$file"
  quietly aqp-unpack --max-memory 8M --level 6 "$file"
  refuses 'max-memory' aqp-render --max-memory 8 --tolerance 0 "$file"
  refuses 'not a size' aqp-convert --max-memory 8Q "$file"
  file=$root/tests/golden/refuse/145-million-samples.aqp
  refuses 'max-memory' aqp-convert "$file"
  quietly aqp-unpack --level 3 "$file"
}

test_formats_are_chosen_and_overruled() {
  refuses 'cannot write .fbx' aqp-convert "$forms/clean.ply" -o box.fbx
  refuses 'cannot write .gltf' aqp-convert "$forms/clean.ply" -o box.gltf
  refuses 'point cloud' aqp-convert "$forms/semicolons.xyz" --to stl
  refuses 'from' aqp-convert --from doc "$forms/clean.ply"
  aqp-convert "$forms/clean.ply" -o box.tmp
  [ "$(head -1 box.tmp)" = ply ]
  aqp-convert --to off box.tmp | tail -n +2 | aqp-convert --from off | cmp - box.tmp
  echo '9 1 2 3' | aqp-convert --strict --columns _,z,y,x --to xyz | grep -qx '3 2 1'
}

run_tests

#!/usr/bin/env bash
# What may be larger than memory: the textures of a .bmt, and the input of its encoder.
# shellcheck source=tests/cli/harness.sh
source "$(dirname "$0")/harness.sh"

armadillo=$(scan meshes/armadillo.off)
picture=$shared/picture.png
aqp-render --size 512x512 --zoom 2 --shade normals --background '#406080' "$armadillo" -o "$picture"

# sheet QUADS UV MATERIAL: an OBJ of a wavy square, so many quads a side. Awk expressions give the two
# UVs of a corner at x and y, from 0 to 1, and the material of quad i, j.
sheet() {
  cp "$picture" .
  printf 'newmtl %b\n' '0\nmap_Kd picture.png' '1\nKd 0 0 1' '2\nKd 1 0.5 0\nmap_Kd picture.png' >sheet.mtl
  awk -v n="$1" 'BEGIN {
    print "mtllib sheet.mtl"
    for (j = 0; j <= n; j++) for (i = 0; i <= n; i++) print "v", i / n, j / n, sin(9 * i / n) * sin(7 * j / n) / 20
    for (j = 0; j < n; j++) for (i = 0; i < n; i++) {
      face = "f"
      for (k = 0; k < 4; k++) {
        a = i + (k == 1 || k == 2); b = j + (k > 1); x = a / n; y = b / n
        print "vt", '"$2"'
        face = face " " b * (n + 1) + a + 1 "/" k - 4
      }
      print "usemtl", '"$3"'
      print face
    }
  }' >sheet.obj
}

# looks_right PSNR [OPTION...]: that cut of sheet.bmt has the colours of sheet.obj.
looks_right() {
  bmt-decode "${@:2}" sheet.bmt -o cut.glb
  aqp-compare --samples 20000 --min-color-psnr "$1" sheet.obj cut.glb
}

has_small_root() {
  head -c 21000 sheet.bmt | bmt-decode -q --partial | aqp-info --json | holds '.triangles > 0'
}

test_materials_keep_their_textures_and_colours_on_every_level() {
  sheet 60 'x, y' 'int(i / 20)'
  quietly bmt-encode --node-size 1000 sheet.obj -o sheet.bmt
  looks_right 36
  looks_right 25 --level 1
  looks_right 22 --level 0
  has_small_root
  bmt-encode -T 1 --memory 64 --node-size 1000 <sheet.obj | cmp - sheet.bmt
  mkdir back
  quietly bmt-decode sheet.bmt -o back/sheet.obj
  aqp-compare --samples 20000 --min-color-psnr 36 sheet.obj back/sheet.obj
}

test_two_triangles_keep_all_their_texture_and_have_a_small_root() {
  sheet 1 'x, y' 0
  bmt-encode sheet.obj -o sheet.bmt --texture-quality 100
  looks_right 48
  looks_right 24 --level 0
  has_small_root
  aqp-info --json cut.glb | holds '.triangles == 2'
  bmt-encode sheet.obj -o sheet.bmt --texture-quality 20
  exits 1 looks_right 36
}

test_a_jpeg_is_compressed_again_with_little_loss() {
  sheet 30 'x, y' 0
  bmt-encode --flat --texture-quality 75 sheet.obj | bmt-decode -o sheet.obj
  bmt-encode --node-size 300 sheet.obj -o sheet.bmt --stats stats.json
  holds '.texture_quality == 75' stats.json
  looks_right 45
}

test_textures_repeat() {
  sheet 30 '3 * x - 1.5, 0.3 * y - 0.1' 0
  bmt-encode --node-size 300 sheet.obj -o sheet.bmt
  looks_right 36
  sheet 1 '20 * x, 20 * y' 0
  bmt-encode sheet.obj -o sheet.bmt
  looks_right 34
  has_small_root
}

test_thousands_of_charts_do_not_stop_the_simplifier() {
  sheet 60 '0.1 + x * 0.8 + (i + j) % 2 / 500, 0.1 + y * 0.8' 0
  quietly bmt-encode sheet.obj -o sheet.bmt
  has_small_root
  looks_right 22 --level 0
}

test_what_a_texture_loses_is_told() {
  sheet 1 'x, y' 0
  aqp-render --size 64x64 "$armadillo" -o picture.png
  refuses 'dropped the alpha of 1 texture' bmt-encode --strict sheet.obj
  head -c 2000 "$picture" >picture.png
  refuses 'picture.png: the PNG image ends early' bmt-encode sheet.obj
}

test_a_pipe_larger_than_the_bound_stays_within_it() {
  awk 'BEGIN { for (i = 0; i < 600000; i++) print i % 1000, int(i / 1000), i % 7, i, i, i, i, i, i }' >cloud
  encode() { bmt-encode --flat --columns x,y,z,p,q,s,t,u,v "$@" <cloud; }
  encode --memory 64 --stats stats.json -o small.bmt
  holds '.peak_memory_bytes < 64 * 1048576' stats.json
  TMPDIR=missing encode | cmp - small.bmt
  TMPDIR=missing refuses '^bmt-encode: missing: cannot keep temporary data' encode --memory 64
  ulimit -f 1000
  refuses 'cannot keep temporary data.*set TMPDIR' encode --memory 64
}

run_tests

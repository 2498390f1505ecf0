#!/usr/bin/env bash
# shellcheck source=tests/cli/harness.sh
source "$(dirname "$0")/harness.sh"

# A real scan as $shared/scan.ply, and packed as $shared/scan.aqp.
packed_scan() {
  [ ! -e "$shared/scan.aqp" ] || return 0
  aqp-convert "$(scan meshes/elephant.off)" -o "$shared/scan.ply"
  aqp-param -q --patches 150 "$shared/scan.ply" |
    aqp-pack --codec png --level 4 -o "$shared/scan.aqp"
}

triangle() {
  printf 'v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n'
}

# size_of PNG: WxH
size_of() {
  od -An -j16 -N8 -tu4 --endian=big "$1" | awk '{ print $1 "x" $2 }'
}

test_a_thumbnail_is_the_same_from_pipes_and_any_threads() {
  packed_scan
  DISPLAY=:99 quietly aqp-render "$shared/scan.aqp"
  [ "$(size_of out)" = 512x512 ]
  aqp-render -T 1 < <(cat "$shared/scan.aqp") | cmp - out
}

test_a_mesh_and_its_encoding_line_up() {
  packed_scan
  look=(--size 200x160 --shade facing --background 000000)
  aqp-render "${look[@]}" "$shared/scan.ply" -o mesh.png
  aqp-render "${look[@]}" --tolerance 0 "$shared/scan.aqp" -o packed.png
  aqp-compare --min-psnr 25 mesh.png packed.png
  aqp-render "${look[@]}" --zoom 1.03 "$shared/scan.ply" -o larger.png
  exits 1 aqp-compare --min-psnr 25 mesh.png larger.png
}

test_an_orbit_is_numbered_timed_and_kept_to_a_budget() {
  packed_scan
  quietly aqp-render --size 64x48 --orbit 3 --triangles 1000 --tolerance 0 --shade levels \
    --timings t.json "$shared/scan.aqp" -o turn.png
  [ "$(echo turn*)" = "turn-0000.png turn-0001.png turn-0002.png" ]
  [ "$(size_of turn-0002.png)" = 64x48 ]
  exits 1 cmp turn-0000.png turn-0001.png
  holds '(.renderer | length) > 0 and (.frames | length) == 3' t.json
  holds '.frames | all(.triangles > 500 and .triangles <= 1000 and .draw_seconds > 0)' t.json
}

test_a_path_goes_to_files_or_down_a_pipe() {
  triangle >in.obj
  printf '10 20\n0.3 0.3 4  0.3 0.3 0\n' >path
  aqp-render --size 32x32 --path path in.obj -o 'f%02d.png'
  aqp-render --size 32x32 --path path in.obj | cmp - <(cat f00.png f01.png)
  aqp-render --size 32x32 --view 10,20 in.obj | cmp - f00.png
}

test_a_cut_off_file_is_drawn_only_on_request() {
  packed_scan
  head -c "$(($(wc -c <"$shared/scan.aqp") / 2))" "$shared/scan.aqp" >half.aqp
  refuses --partial aqp-render half.aqp
  exits 0 aqp-render --size 64x64 --shade patches --partial half.aqp
  [ "$(size_of out)" = 64x64 ]
}

test_a_budget_that_cannot_be_met_is_a_warning() {
  exits 0 aqp-render --size 32x32 --triangles 5 "$(scan meshes/elephant.off)"
  says 'drew [0-9]+ triangles, not 5'
}

test_mistakes_are_refused() {
  triangle >in.obj
  refuses 'size' aqp-render --size 512 in.obj
  refuses '1 to 8192' aqp-render --size 0x10 in.obj
  refuses 'colour' aqp-render --background '#12345g' in.obj
  refuses '2 numbers' aqp-render --view 30 in.obj
  refuses 'timings' aqp-render --timings - in.obj
  printf '0 0\n1 up\n' >path
  refuses '^aqp-render: path: line 2' aqp-render --path path in.obj
  refuses 'leave out' aqp-render --path path --orbit 2 in.obj
}

test_no_driver_is_one_line_that_says_what_to_install() {
  triangle >in.obj
  __EGL_VENDOR_LIBRARY_FILENAMES=/nonexistent refuses '^aqp-render: EGL: no usable driver.*libegl-mesa0' \
    aqp-render in.obj -o thumb.png
  [ ! -e thumb.png ]
}

test_a_home_that_cannot_be_written_is_no_cause_for_noise() {
  triangle >in.obj
  XDG_CACHE_HOME=/nonexistent/cache quietly aqp-render --size 8x8 in.obj
}

run_tests

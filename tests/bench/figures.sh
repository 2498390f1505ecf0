#!/usr/bin/env bash
# figures.sh CORPUS [SECTION...]
# Measures what aqp-benchmarks(7) reports, beside each peer that is on PATH. CORPUS holds
# meshes/{igea,horse,armadillo,bunny,buddha,lithic,rockart}.ply and points/lion.ply.
# Run `make benches` first, on a quiet machine.
set -euo pipefail
export LC_ALL=C
meshes=$(realpath "$1")/meshes
shift
build=$(realpath "${BUILD:-$(dirname "$0")/../../build}")
PATH=$build/bin:$build/bench:$PATH
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

has() {
  command -v "$1" >/dev/null || { echo "  ($1 is not on PATH)" && false; }
}

# timed RUNS COMMAND...: sets `seconds` and `megabytes` from the fastest run.
timed() {
  local start
  read -r seconds megabytes < <(for _ in $(seq "$1"); do
    start=$EPOCHREALTIME
    /usr/bin/time -f %M -o memory "${@:2}" >/dev/null 2>log || { cat log >&2 && exit 1; }
    jq -rn "\"\($EPOCHREALTIME - $start) \($(<memory) / 1024)\""
  done | sort -g | sed -n 1p)
}

# row NAME [UNIT-IN-SECONDS UNIT-NAME]: what was last timed.
row() {
  printf '  %-38s %7.3f s %5.0f MB' "$1" "$seconds" "$megabytes"
  [ $# -eq 1 ] || printf '  %6.3f %s' "$(jq -n "$seconds / $2")" "$3"
  echo
}

error() {
  aqp-compare --json "$1" "$2" | jq -r '"\(.bytes) \(.rms) \(.hausdorff)"' |
    xargs printf '  %-38s %8d bytes, RMS %.3e, Hausdorff %.2e\n' "$3"
}

map() {
  [ -e "$1.ply" ] || aqp-reconstruct -q "$meshes/$1.ply" | aqp-param -q -o "$1.ply"
}

section_reconstruct() {
  sample --count 1000000 "$meshes/igea.ply" -o points.ply
  timed 2 aqp-reconstruct --depth 9 points.ply -o ours.ply
  row "aqp-reconstruct"
  error "$meshes/igea.ply" ours.ply ""
  has PoissonRecon || return 0
  local ours=$seconds
  timed 1 PoissonRecon --in points.ply --out theirs.ply --depth 9
  row PoissonRecon "$ours" "times ours"
  error "$meshes/igea.ply" theirs.ply ""
}

section_param() {
  for name in igea buddha; do
    timed 1 aqp-param "$meshes/$name.ply" -o $name.ply --stats stats.json
    row "$name" "$yardstick" yardsticks
    jq -c '{patches, l2_stretch, flipped_triangles}' stats.json | sed 's/^/    /'
  done
}

section_size() {
  for name in igea horse armadillo; do
    map $name
    for options in "--error 4e-4" "--error 2e-4" "--error 1e-4" "--codec wavelet" "--codec png"; do
      # shellcheck disable=SC2086 # an option and its value
      aqp-pack $options $name.ply -o packed.aqp
      error "$meshes/$name.ply" packed.aqp "$name $options"
    done
  done
}

section_samples() {
  map lithic
  aqp-pack --codec png --level 7 lithic.ply | aqp-info | sed -n '/bits per sample/s/^/  /p'
}

section_speed() {
  map igea
  timed 2 aqp-pack --error 1e-4 igea.ply -o igea.aqp
  row "aqp-pack --error 1e-4" "$yardstick" yardsticks
  decode "$meshes/igea.ply" igea.aqp | sed 's/^/  /'
  timed 2 aqp-compare "$meshes/buddha.ply" "$meshes/buddha.ply"
  row "aqp-compare buddha buddha" "$yardstick" yardsticks
}

section_thumbnail() {
  map igea
  has f3d && has xvfb-run || return 0
  for codec in wavelet png; do aqp-pack --codec $codec igea.ply -o $codec.aqp; done
  export meshes
  for cold in true false; do
    echo "  shader cache off: $cold"
    # shellcheck disable=SC2016 # expanded under the X server, whose start is not counted
    MESA_SHADER_CACHE_DISABLE=$cold xvfb-run -a bash -c "$(declare -f timed row)"'
      timed 5 f3d "$meshes/igea.ply" --resolution 512,512 --output theirs.png
      row f3d
      theirs=$seconds
      for codec in wavelet png; do
        timed 5 aqp-render $codec.aqp -o ours.png
        row "aqp-render, $codec" "$theirs" "of f3d"
      done'
  done
}

section_convert() {
  has assimp || return 0
  cp "$meshes/buddha.ply" once.ply
  aqp-convert once.ply -o once.obj
  # Ten copies, side by side.
  awk '
    /^v / { for (k = 0; k < 10; k++) print "v", $2 + k, $3, $4 }
    /^f / { for (k = 1; k <= 10; k++) print "f", 10 * ($2 - 1) + k, 10 * ($3 - 1) + k, 10 * ($4 - 1) + k }
  ' OFMT=%.9g once.obj >tenfold.obj
  aqp-convert tenfold.obj -o tenfold.ply
  timed 5 dd if=once.ply of=out.ply bs=128K
  row "copying the PLY"
  for format in ply obj; do
    timed 5 aqp-convert once.$format -o out.ply
    row "aqp-convert from $format"
    local ours=$seconds
    timed 2 assimp export once.$format out.ply -fplyb
    row "assimp from $format" "$ours" "times ours"
    timed 3 aqp-convert tenfold.$format -o out.ply
    row "aqp-convert from ten times the $format" "$ours" "times"
  done
}

# nexus OUR-SECONDS: its build of buddha.
nexus() {
  has nxsbuild && has nxscompress || return 0
  # shellcheck disable=SC2016 # expanded by the inner shell
  timed 1 sh -c 'nxsbuild "$0" -o buddha.nxs && nxscompress buddha.nxs -o buddha.nxz' "$meshes/buddha.ply"
  row "Nexus, $(wc -c <buddha.nxz) bytes" "$1" "times ours"
}

section_multiresolution() {
  local buddha=$meshes/buddha.ply ours
  timed 3 bmt-encode --bits 14 "$buddha" -o buddha.bmt
  row "bmt-encode --bits 14 buddha" "$yardstick" yardsticks
  ours=$seconds
  error "$buddha" buddha.bmt "all levels"
  bmt-decode --triangles 100000 buddha.bmt -o cut.ply
  error "$buddha" cut.ply "cut to 100,000 triangles, as PLY"
  simplify --peer --triangles 100000 "$buddha" -o peer.ply
  error "$buddha" peer.ply "meshoptimizer to the same"
  for triangles in 3000 10000 30000 100000 300000 1000000; do
    bmt-decode --triangles $triangles buddha.bmt | aqp-info --json | jq .closed_manifold
  done | grep -c true | sed 's/.*/  & of 6 cuts are closed manifolds/'
  nexus "$ours"
  timed 3 bmt-encode --bits 14 "$buddha" -o ours.nxz
  ours=$seconds
  error "$buddha" ours.nxz "as .nxz"
  nexus "$ours"
}

section_progressive() {
  local model name bits
  for model in armadillo:12 bunny:12 horse:12 igea:14 buddha:14; do
    name=${model%:*} bits=${model#*:}
    p3dw-encode -q --no-normals --bits "$bits" "$meshes/$name.ply" -o "$name.p3dw"
    echo "  $name, $bits bits"
    decode --bits "$bits" "$meshes/$name.ply" "$name.p3dw" | tee -a sizes | sed 's/^/    /'
  done
  awk '/^(ours|Draco)/ { for (i = 2; i <= NF; i++) if ($i == "bytes") sum += (/^ours/ ? 1 : -1) * log($(i - 1)) }
    END { printf "  in the geometric mean, %.3f times the size of Draco level 7\n", exp(sum / 5) }' sizes
  for name in igea horse; do
    p3dw-encode -q --profile plain --bits 12 "$meshes/$name.ply" | aqp-info --json | jq .bpv |
      xargs printf '  %s, plain, 12 bits: %.2f bpv\n' $name
  done
  head -c $(($(wc -c <igea.p3dw) / 10)) igea.p3dw >tenth.p3dw
  p3dw-decode --partial tenth.p3dw -o tenth.ply
  error "$meshes/igea.ply" tenth.ply "igea's first tenth, as PLY"
  timed 3 p3dw-encode --bits 14 "$meshes/buddha.ply" -o buddha.p3dw
  row "p3dw-encode --bits 14 buddha" "$yardstick" yardsticks
  aqp-info --json buddha.p3dw | jq -r "\"    \($megabytes * 1048576 / .vertices | round) bytes a vertex\""
}

section_tetrapuzzles() {
  timed 3 catp-encode "$meshes/buddha.ply" -o buddha.catp
  row "catp-encode buddha" "$yardstick" yardsticks
  nexus "$seconds"
  timed 3 catp-decode buddha.catp
  row "catp-decode buddha" "$yardstick" yardsticks
  for name in igea lithic; do catp-encode "$meshes/$name.ply" -o $name.catp; done
  for name in igea buddha lithic; do
    error "$meshes/$name.ply" $name.catp "$name, finest cut"
    aqp-info --json --chunks $name.catp | jq -r '"\(.bits_per_stored_vertex) \(.bpv) \(.chunks[2].offset)"' |
      xargs printf '    %.1f bits for each stored vertex, %.1f for each of the source; root ends at byte %d\n'
  done
  aqp-render --size 750x350 lithic.catp -o lithic.png --timings timings.json
  jq -r '.frames[0] | "  lithic at 750 x 350: \(.triangles) triangles, \(.resident_bytes) bytes resident"' timings.json
  for triangles in 5000 10000 30000 100000 300000 1000000; do
    catp-decode --triangles $triangles buddha.catp | aqp-info --json | jq .closed_manifold
  done | grep -c true | sed 's/.*/  & of 6 cuts of buddha are closed manifolds/'
}

# It needs 4 GB in TMPDIR.
section_out_of_core() {
  subdivide --splits 5 "$meshes/armadillo.ply" -o large.ply
  timed 1 bmt-encode --memory 512 large.ply -o file.bmt --stats stats.json
  row "$(jq .input_triangles stats.json) triangles from a file" "$yardstick" yardsticks
  timed 1 sh -c 'cat large.ply | bmt-encode --memory 512 -o pipe.bmt'
  row "from a pipe" "$yardstick" yardsticks
  cmp file.bmt pipe.bmt
  rm large.ply
  timed 1 bmt-decode file.bmt
  row "bmt-decode of $(wc -c <file.bmt) bytes" "$yardstick" yardsticks
}

section_octree() {
  local buddha=$meshes/buddha.ply
  timed 3 apo-build "$buddha" -o buddha.apo --stats stats.json
  row "apo-build buddha" "$yardstick" yardsticks
  jq -c '{output_bytes, texture_bytes, depth, leaves, inner_nodes}' stats.json | sed 's/^/    /'
  error "$buddha" buddha.apo "its coarse mesh"
  timed 3 aqp-render --shade normals "$buddha" -o source.png
  row "aqp-render buddha.ply"
  for filter in trilinear nearest; do
    timed 3 aqp-render --shade normals --filter $filter buddha.apo -o $filter.png
    row "aqp-render buddha.apo, $filter"
  done
  aqp-convert -q --to stl buddha.apo | aqp-render --shade normals -o bare.png
  simplify --peer --triangles 10000 "$buddha" | aqp-render --shade normals -o meshoptimizer.png
  for name in meshoptimizer bare nearest trilinear; do
    aqp-compare --json source.png $name.png | jq .psnr | xargs printf '  %-38s %7.2f dB\n' "normals, $name"
  done
}

# CORPUS also holds textured/{spot/*.obj,rockart/*.obj,coral.glb} and nexus/rockart.nxz.
section_textures() {
  local model
  for model in "$meshes"/../textured/{*/*.obj,*.glb}; do
    timed 3 bmt-encode -q "$model" -o textured.bmt
    row "bmt-encode ${model##*/}" "$yardstick" yardsticks
    aqp-compare -q --json "$model" textured.bmt | jq -r '"\(.bytes) \(.color_psnr)"' |
      xargs printf '  %-38s %8d bytes, colour PSNR %.1f dB\n' "all levels"
  done
  printf '  %-38s %8d bytes\n' "rockart by Nexus" "$(wc -c <"$meshes/../nexus/rockart.nxz")"
}

section_tunstall() {
  tunstall_speed | sed 's/^/  /'
  AQP_SCALAR=1 tunstall_speed | sed -n '$s/^/  with scalar kernels, /p'
}

section_flat() {
  # The peers are given only positions and colours.
  for name in bunny horse; do
    aqp-convert -q --to obj "$meshes/$name.ply" | sed '/^vn /d; s|//[0-9]*||g' >$name.obj
  done
  local model
  for model in "$meshes/armadillo.ply:12" bunny.obj:12 horse.obj:12 "$meshes"/{igea,buddha,lithic}.ply:14 \
    "$meshes/rockart.ply:12" "$meshes/../points/lion.ply:14"; do
    echo "  $(basename "${model%:*}"), ${model##*:} bits"
    bmt-encode -q --flat --bits "${model##*:}" "${model%:*}" -o flat.bmt
    decode -q --bits "${model##*:}" "${model%:*}" flat.bmt | sed 's/^/    /'
  done
}

timed 3 draco_encoder -i "$meshes/buddha.ply" -qp 14 -cl 7 -o buddha.drc
yardstick=$seconds
row yardstick
[ $# -gt 0 ] || set -- reconstruct param size samples speed thumbnail convert tunstall flat \
  multiresolution textures out_of_core progressive tetrapuzzles octree
for section in "$@"; do
  echo "$section"
  "section_$section"
done

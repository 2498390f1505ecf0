#!/usr/bin/env bash
# What every tool promises, as aqp(7) describes it. Each clause is tried on each row of a table.
# shellcheck source=tests/cli/harness.sh
source "$(dirname "$0")/harness.sh"
export no_proxy=127.0.0.1

# A tool, what it reads (any model, or only its own kind), an input, what it writes, and arguments.
# The inputs are small, as each row runs some twenty times.
tools='
aqp-reconstruct any small.off   mesh
aqp-param       any small.off   mesh   --patches 12
aqp-pack        own small.ply   binary --level 2
bmt-encode      any small.off   binary
p3dw-encode     any small.off   binary
catp-encode     any small.off   binary
apo-build       any small.off   binary --depth 2
aqp-unpack      own scan.aqp    mesh
bmt-decode      own scan.bmt    mesh
p3dw-decode     own scan.p3dw   mesh
catp-decode     own scan.catp   mesh
tunstall        own scan.tun    binary -d
aqp-render      any scan.aqp    binary --size 64x64
aqp-compare     any scan.bmt    text   --json --samples 9000 ../scan.off
aqp-rd          any small.off   text   --codec bmt-flat --prefixes
aqp-info        any scan.aqp    text   --json
aqp-convert     any scan.off    mesh'

# Other methods, and inputs that are large enough to be shared between threads.
variants='
aqp-reconstruct any scan.off    mesh   --force --depth 6
aqp-param       any scan.off    mesh   --patches 90
aqp-pack        own scan.ply    binary --bytes 4000
aqp-pack        own scan.ply    binary --dxt --level 3
bmt-encode      any scan.off    binary --node-size 1000
bmt-encode      any scan.off    binary --node-size 1000 --flat
bmt-encode      any scan.off    binary --node-size 1000 --format nxz
p3dw-encode     any scan.off    binary
p3dw-encode     any scan.off    binary --profile plain
catp-encode     any scan.off    binary --fragment 256
apo-build       any scan.off    binary --triangles 500 --depth 7
aqp-unpack      own scan.aqp    mesh   --eye 0,0,1 --tolerance 8
bmt-decode      own scan.bmt    mesh   --triangles 3000
p3dw-decode     own scan.p3dw   mesh   --triangles 3000
catp-decode     own scan.catp   mesh   --triangles 3000
tunstall        raw scan.ply    binary --block 4096
aqp-render      any scan.bmt    binary --size 64x64
aqp-convert     any scan.apo    mesh   --to glb'

# What scripts depend on, with the words that an option must take.
common_options='-o -f -T --threads -q -v --stats --strict --help --version'
decoder_options='--partial --level --triangles'
declare -A own_options=(
  [aqp-reconstruct]='--depth --min-component --trim --force'
  [aqp-param]='--patches'
  [aqp-pack]='--codec=wavelet|png --error --absolute --bytes --level --source --dxt'
  [bmt-encode]='--bits --step --flat --memory --format=bmt|nxz'
  [p3dw-encode]='--bits --step --profile=compact|plain --order'
  [catp-encode]='--fragment'
  [apo-build]='--triangles --coarse --error --depth'
  [aqp-unpack]="$decoder_options --eye --tolerance"
  [bmt-decode]="$decoder_options --eye --tolerance"
  [p3dw-decode]=$decoder_options
  [catp-decode]="$decoder_options --eye --tolerance"
  [tunstall]='-d --block'
  [aqp-render]='--size --view --zoom --up=x|y|z --background --tolerance --triangles --orbit --path
    --shade=color|clay|normals|patches|levels|facing --tessellator=instanced|hardware --timings
    --bandwidth --partial'
  [aqp-compare]='--json --absolute --max-rms --max-hausdorff --max-bytes --max-bpv --min-psnr
    --min-color-psnr --baseline --junit --heatmap'
  [aqp-rd]='--codec --svg'
  [aqp-info]='--json --chunks'
  [aqp-convert]='--to'
)

codecs=(aqp bmt p3dw catp apo)
(
  set -e
  cp "$(scan meshes/elephant.off)" "$shared/scan.off"
  cp "$(scan meshes/sphere.off)" "$shared/small.off"
  cd "$shared"
  aqp-param -q scan.off -o scan.ply
  aqp-param -q --patches 12 small.off -o small.ply
  for name in scan small; do
    aqp-pack --level 3 $name.ply -o $name.aqp
    bmt-encode --node-size 1000 $name.off -o $name.bmt
    p3dw-encode $name.off -o $name.p3dw
    catp-encode --fragment 256 $name.off -o $name.catp
    apo-build -q --triangles 1000 --depth 5 $name.off -o $name.apo
  done
  tunstall scan.off -o scan.tun
) || die 'cannot make the inputs'

# each CLAUSE [TABLE]: calls it with the columns in `tool`, `reads`, `input`, `writes` and `command`.
each() {
  local rows row
  mapfile -t rows <<<"${2:-$tools}"
  for row in "${rows[@]:1}"; do
    read -ra row <<<"$row"
    tool=${row[0]} reads=${row[1]} input=../${row[2]} writes=${row[3]}
    command=("$tool" -T 1 "${row[@]:4}") # idle threads spin; a later -T overrules this
    echo "${row[*]}" # the last in the log of a failure is the row that failed
    "$1"
  done
}

keep_old_file() {
  mkdir -p folder
  echo old >folder/kept
}

old_file_is_whole_and_alone() {
  [ "$(ls -A folder)" = kept ] || die "debris: $(ls -A folder)"
  [ "$(cat folder/kept)" = old ] || die 'the old file was changed'
}

# same FILE FILE [MEMBERS]: a report names its input, and so is compared without that.
same() {
  if [ "$writes" != text ]; then cmp "$1" "$2"; else
    diff <(grep -vE "\"(file${3:-})\":" "$1") <(grep -vE "\"(file${3:-})\":" "$2")
  fi
}

test_every_tool_has_a_row() {
  (cd "$root/cmd" && basename -s .cpp -- *.cpp) | sort >expected
  awk 'NF { print $1 }' <<<"$tools" | sort | diff expected -
  printf '%s\n' "${!own_options[@]}" | sort | diff expected -
}

explains_itself() {
  local option wanted
  quietly "$tool" --help
  grep -A1 '^Example:' out | grep -q "$tool"
  wanted="$common_options ${own_options[$tool]}"
  [ "$writes" != mesh ] || wanted+=' --to=ply|obj|off|stl|glb|xyz'
  for option in $wanted; do
    option=${option//|/[|]}
    grep -qE -- "^  (-.,)?${option/=/ }([ ,]|$)" out || die "no $option"
  done
  # Each option is in the tool's page, or in that of what they share.
  grep -oE '^  (-.,)?--[a-z-]+' out | grep -oE -- '--[a-z-]+' | while read -r option; do
    grep -qF -- "**$option" "$root/man/$tool.1.md" "$root/man/aqp.7.md" || die "no page has $option"
  done
  [[ $("$tool" --version) =~ ^$tool\ [0-9.]+$ ]]
  refuses "^$tool: .*--help" "${command[@]}" "$input" --no-such-option
  refuses "^$tool: --threads: " "${command[@]}" "$input" -T many
}
test_help_version_page_and_options() { each explains_itself; }

gives_the_same_bytes() {
  local dash=()
  exits 0 "${command[@]}" -T 3 "$input" -o from-file --stats stats.json
  [ ! -s out ]
  [ "$(grep -vc "^$tool: warning: " err)" = 0 ] || die "not quiet: $(cat err)"
  holds ".output_bytes == $(wc -c <from-file) and .input_bytes == $(wc -c <"$input") and
    (.seconds | length) > 1 and .seconds.total > 0 and .peak_memory_bytes > 0" stats.json

  [ "$tool" != aqp-compare ] || dash=(-) # its operands are required
  quietly "${command[@]}" -q "${dash[@]}" < <(cat "$input")
  same from-file out
  if [ "$reads" = raw ]; then cat "$input"; else gzip -1 <"$input"; fi >wrapped
  AQP_SCALAR=1 exits 0 "${command[@]}" -v - <wrapped
  same from-file out '|bytes|bpv'
  grep -q "^$tool: .* s$" err
}
test_pipes_threads_kernels_and_gzip_change_no_byte() { each gives_the_same_bytes "$tools$variants"; }

reads_a_url() {
  "${command[@]}" -q "$input" >from-file
  "${command[@]}" -q "http://127.0.0.1:$port/${input#../}" >from-url
  same from-file from-url
}
test_urls() {
  exec {ports}< <(exec "$root/tests/servers/nginx.sh" "$shared" .)
  # shellcheck disable=SC2064 # this process, and not a later one
  trap "kill $!" EXIT
  read -r port <&"$ports"
  each reads_a_url
}

reads_every_codec() {
  [ "$reads" = any ] || return 0
  for codec in "${codecs[@]}"; do
    quietly "${command[@]}" -q "../small.$codec" --stats stats.json
    grep -qF "\"input_format\": \"$codec\"" stats.json
    [ -s out ]
  done
}
test_whatever_reads_a_mesh_reads_the_five_codecs() {
  each reads_every_codec
  for codec in "${codecs[@]}"; do
    aqp-pack --level 2 --source "../small.$codec" ../small.ply >packed
    apo-build --depth 2 --coarse "../small.$codec" ../small.off >built
    aqp-compare --samples 1000 --max-rms 0.02 "../small.$codec" ../small.off
  done
}

takes_a_cut_file_only_if_told() {
  [ "$tool" != aqp-pack ] || command+=("$input" --source)
  [[ $input != *.@(off|ply) ]] || input=../scan.p3dw
  head -c "$(($(wc -c <"$input") * 2 / 3))" "$input" >prefix
  keep_old_file
  refuses "^$tool: prefix: .*--partial" "${command[@]}" prefix -o folder/kept
  old_file_is_whole_and_alone
  exits 0 "${command[@]}" prefix --partial
  [ -s out ]
}
test_a_cut_off_stream() {
  each takes_a_cut_file_only_if_told
  each takes_a_cut_file_only_if_told "$(printf '\naqp-convert any scan.%s mesh' "${codecs[@]}")"
}

is_strict_if_told() {
  if [ "$reads" = any ]; then
    command+=(lacks-materials.obj)
  elif [ "$writes" = mesh ]; then
    command+=("$input" --to xyz)
  elif [ "$tool" = aqp-pack ]; then
    command+=("$input" --source lacks-materials.obj)
  else
    head -c -10 "$input" >prefix
    command+=(--partial prefix)
  fi
  exits 0 "${command[@]}"
  grep -q "^$tool: warning: " err
  keep_old_file
  refuses "^$tool: .*--strict" "${command[@]}" --strict -o folder/kept
  old_file_is_whole_and_alone
}
test_a_loss_is_a_warning_or_under_strict_a_failure() {
  { printf 'mtllib gone.mtl\nusemtl gone\n' && aqp-convert --to obj ../small.off; } >lacks-materials.obj
  each is_strict_if_told
}

fails_in_one_line() {
  keep_old_file
  refuses "^$tool: missing: .*; " "${command[@]}" missing -o folder/kept
  refuses "^$tool: folder: .*; " "${command[@]}" folder -o folder/kept
  refuses "^$tool: standard input: .*; " "${command[@]}" - -o folder/kept </dev/null
  refuses "^$tool: standard input: .*; " "${command[@]}" - -o folder/kept <<<'no model at all'
  refuses "^$tool: nowhere/file: .*; " "${command[@]}" "$input" -o nowhere/file
  old_file_is_whole_and_alone
}
test_bad_input_leaves_the_old_file() { each fails_in_one_line; }

test_a_missed_target_is_status_1() {
  exits 1 aqp-compare --max-bytes 10 --samples 1000 ../small.off ../small.bmt
  says max-bytes
  keep_old_file
  exits 1 aqp-pack --bytes 10 ../small.ply -o folder/kept
  exits 1 aqp-unpack --triangles 1 ../scan.aqp -o folder/kept
  for codec in bmt p3dw catp; do
    exits 1 $codec-decode --triangles 1 ../scan.$codec -o folder/kept
  done
  old_file_is_whole_and_alone
}

# The limit would stop the message too, if that went straight to a file.
with_no_room() {
  (ulimit -f 0 && exec "$@") 2>&1 | cat >&2
}

reports_a_full_disk() {
  exits 2 bash -c '"$@" >/dev/full' - "${command[@]}" -q "$input"
  says "^$tool: standard output: .*No space left"
  keep_old_file
  refuses "^$tool: folder/kept: cannot write" with_no_room "${command[@]}" -q "$input" -o folder/kept
  old_file_is_whole_and_alone
}
test_a_full_disk_is_status_2() { each reports_a_full_disk; }

ends_quietly() {
  local status=0
  keep_old_file
  # Even if whoever started it ignores the signal, as systemd and Python do.
  (trap '' PIPE && exec "${command[@]}" -q "$input" --stats folder/kept) 1>&"$closed" 2>err || status=$?
  [ $status -eq 141 ] || die "status $status"
  [ ! -s err ] || die "not quiet: $(cat err)"
  old_file_is_whole_and_alone
}
test_a_closed_pipe() {
  exec {closed}> >(:)
  wait $!
  each ends_quietly
}

cleans_up_on_a_signal() {
  local signal=${signals[turn++ % ${#signals[@]}]} status=0
  keep_old_file
  # Having written its output, it waits for a reader of its statistics before it commits.
  env --default-signal "${command[@]}" -q "$input" -o folder/kept --stats unread &
  until compgen -G 'folder/.aqp-*' >/dev/null; do
    kill -0 $!
    sleep 0.02
  done
  kill -s "$signal" $!
  wait $! || status=$?
  [ "$(kill -l $status)" = "$signal" ] || die "status $status after SIG$signal"
  old_file_is_whole_and_alone
}
test_a_signal_during_output() {
  signals=(TERM INT HUP USR1 USR2) turn=0
  mkfifo unread
  each cleans_up_on_a_signal
}

writes_through() {
  cat fifo >from-fifo &
  "${command[@]}" -q "$input" -o fifo || { kill $! && false; }
  wait $!
  echo old >target
  "${command[@]}" -q "$input" -o link
  cmp from-fifo target
  [ "$(stat -c %F fifo link | paste -sd,)" = 'fifo,symbolic link' ]
  [ "$(stat -c %a target)" = 600 ]
}
test_fifos_links_and_modes_are_kept() {
  mkfifo fifo
  install -m 600 /dev/null target
  ln -s target link
  each writes_through
}

writes_meshes() {
  [ "$writes" = mesh ] || return 0
  "${command[@]}" -q "$input" >mesh
  grep -aqx 'format binary_little_endian 1.0' mesh
  grep -aq '^property list .* vertex_indices$' mesh
  "${command[@]}" -q "$input" -o mesh.glb
  [ "$(head -c 4 mesh.glb)" = glTF ]
  "${command[@]}" -q "$input" --to glb | cmp - mesh.glb
}
test_a_mesh_is_ply_unless_told() { each writes_meshes; }

stays_in_place() {
  [[ $reads == any && $writes != text && $tool != aqp-render ]] || return 0
  "${command[@]}" -q far.obj >model
  [ "$tool" != aqp-param ] || aqp-pack --level 3 model -o model
  aqp-convert -q model | aqp-compare --samples 1000 --absolute --max-hausdorff 0.08 far.obj -
}
test_survey_coordinates_come_back_where_they_were() {
  # A ball one unit wide, where floats are one apart.
  aqp-convert --to obj ../small.off |
    awk '/^v / { $0 = sprintf("v %.4f %.4f %.4f", $2 + 9000000.5, $3 - 9000000.5, $4) } 1' >far.obj
  each stays_in_place
}

minds_a_terminal() {
  if [ "$writes" != text ]; then
    exits 2 script -qec "${command[*]} $input" /dev/null
    grep -q 'binary data to a terminal' out
    command+=(-f)
  fi
  exits 0 script -qec "${command[*]} -q $input" /dev/null
  [ -s out ]
  exits 2 script -qec "${command[*]} - -o file" /dev/null
  grep -q 'no input' out
}
test_a_terminal_gets_no_binary_and_gives_no_model() { each minds_a_terminal; }

loads_no_more_than_it_needs() {
  ldd "$(command -v "$tool")" >libraries
  [ "$(grep -cE 'curl|EGL|libGL' libraries)" = 0 ]
  [ "$tool" = aqp-render ] || [ "$(grep -c epoxy libraries)" = 0 ]
}
test_only_the_renderer_needs_gl() { each loads_no_more_than_it_needs; }

survives_a_slip() {
  [ "$writes" = binary ] && [ "$tool" != tunstall ] || return 0
  refuses 'cannot write .ply files' "${command[@]}" "$input" -o scan.ply
  refuses "'scan.ply' is one file too many" "${command[@]}" "$input" scan.ply
  refuses 'no option --eror' "${command[@]}" --eror 1 "$input"
  [ ! -e scan.ply ]
}

test_a_slip_on_the_command_line_does_not_replace_a_scan() {
  each survives_a_slip
}

run_tests

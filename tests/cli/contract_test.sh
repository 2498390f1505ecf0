#!/usr/bin/env bash
# What every tool promises; aqp(7) describes it.
# shellcheck source=tests/cli/harness.sh
source "$(dirname "$0")/harness.sh"

model=$(scan meshes/elephant.off) mapped=$shared/mapped.ply packed=$shared/packed.aqp
aqp-param -q "$model" -o "$mapped"
aqp-pack --level 3 "$mapped" -o "$packed"
batched=$shared/batched.bmt
bmt-encode --node-size 1000 "$model" -o "$batched"
puzzle=$shared/puzzle.catp
catp-encode --fragment 256 "$model" -o "$puzzle"
progressive=$shared/progressive.p3dw
p3dw-encode "$model" -o "$progressive"

# A filter's input, and then its command.
filters=(
  "$model aqp-convert"
  "$model aqp-reconstruct --force --depth 6"
  "$model aqp-param"
  "$mapped aqp-pack --bytes 4000"
  "$mapped aqp-pack --dxt --level 3"
  "$model bmt-encode --node-size 1000"
  "$model bmt-encode --flat --node-size 1000"
  "$batched bmt-decode --triangles 3000"
  "$model p3dw-encode"
  "$progressive p3dw-decode --triangles 3000"
  "$model catp-encode --fragment 256"
  "$puzzle catp-decode --triangles 3000"
  "$model apo-build --triangles 500 --depth 7"
  "$packed aqp-unpack"
  "$packed aqp-info --json --chunks"
  "$packed aqp-render --size 64x64"
)

test_every_tool_has_help_a_version_and_a_page() {
  for source in "$root"/cmd/*.cpp; do
    tool=$(basename "$source" .cpp)
    quietly "$tool" --help
    grep -A1 '^Example:' out | grep -q "$tool"
    # Each option is in the tool's page, or in that of what they share.
    grep -oE '^  (-.,)?--[a-z-]+' out | grep -oE -- '--[a-z-]+' | while read -r option; do
      grep -qF -- "**$option" "$root/man/$tool.1.md" "$root/man/aqp.7.md" || die "$tool $option"
    done
    [[ $("$tool" --version) =~ ^$tool\ [0-9.]+$ ]]
    refuses "^$tool: .*--help" "$tool" --no-such-option
  done
}

test_pipes_files_and_threads_give_the_same_bytes() {
  for filter in "${filters[@]}"; do
    read -r input command <<<"$filter"
    $command -q -T 3 "$input" -o from-file --stats stats.json
    # shellcheck disable=SC2002 # a pipe is the point
    cat "$input" | $command -q -T 1 >from-pipe
    cmp from-file from-pipe
    holds ".output_bytes == $(wc -c <from-file) and .seconds.total > 0 and .peak_memory_bytes > 0" stats.json
  done
}

test_failure_leaves_the_old_file_and_no_debris() {
  mkdir folder
  echo old >folder/kept
  for filter in "${filters[@]}"; do
    read -r _ tool _ <<<"$filter"
    refuses "^$tool: missing: " "$tool" missing -o folder/kept
    refuses "^$tool: standard input: " "$tool" -o folder/kept </dev/null
  done
  (
    ulimit -f 1
    refuses 'folder/kept: cannot write' aqp-convert "$model" -o folder/kept
  )
  [ "$(ls -A folder)" = kept ] && [ "$(cat folder/kept)" = old ]
}

test_a_signal_leaves_the_old_file_and_no_debris() {
  mkdir folder
  echo old >folder/kept
  mkfifo stats
  # It has written its output, and waits for a reader of its statistics before it commits.
  aqp-convert "$model" -o folder/kept --stats stats &
  for _ in $(seq 200); do
    compgen -G 'folder/.aqp-*' >/dev/null && break
    sleep 0.05
  done
  compgen -G 'folder/.aqp-*'
  kill -TERM $!
  wait $! || [ $? -eq 143 ]
  [ "$(ls -A folder)" = kept ] && [ "$(cat folder/kept)" = old ]
}

test_a_full_disk_is_status_2_and_a_closed_pipe_is_quiet() {
  refuses 'No space left' aqp-unpack "$packed" -o /dev/full
  { aqp-unpack "$packed" 2>err || true; } | head -c 1 >/dev/null
  [ ! -s err ]
}

test_links_and_modes_are_kept() {
  echo old >target
  chmod 600 target
  ln -s target link
  aqp-convert "$model" -o link
  [ -L link ] && [ "$(stat -c %a target)" = 600 ] && [ "$(head -c 3 target)" = ply ]
}

test_a_terminal_gets_no_binary_and_gives_no_model() {
  exits 2 script -qec "aqp-unpack '$packed'" /dev/null
  grep -q 'binary data to a terminal' out
  exits 0 script -qec "aqp-unpack -f --level 0 '$packed'" /dev/null
  exits 2 script -qec aqp-info /dev/null
  grep -q 'no input' out
}

run_tests

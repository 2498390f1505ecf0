#!/usr/bin/env bash
# shellcheck source=tests/cli/harness.sh
source "$(dirname "$0")/harness.sh"

text=$(scan meshes/elephant.off)

test_any_bytes_come_back() {
  : >empty
  gzip -c "$text" >gzipped
  head -c 3000000 /dev/zero >zeros
  for input in empty gzipped zeros "$text" "$(command -v tunstall)"; do
    for block in 7 32768 4194304; do
      quietly tunstall --block $block "$input"
      tunstall -d <out | cmp - "$input"
    done
  done
  [ "$(tunstall "$text" | wc -c)" -lt $(($(wc -c <"$text") / 2)) ]
}

test_pipes_threads_and_kernels_give_the_same_bytes() {
  cat "$text" "$(command -v tunstall)" "$text" | tee input | tunstall -T 1 --block 5000 >from-pipe
  tunstall -T 3 --block 5000 input -o from-file --stats stats.json
  cmp from-pipe from-file
  holds ".input_bytes == $(wc -c <input) and .output_bytes == $(wc -c <from-file)" stats.json
  tunstall -d -T 3 from-file | cmp - input
  AQP_SCALAR=1 tunstall -d -T 1 from-file | cmp - input
}

test_memory_does_not_grow_with_the_input() {
  head -c 100000000 /dev/zero | tunstall -T 2 --stats in.json | tunstall -d -T 2 --stats out.json >/dev/null
  holds '.peak_memory_bytes < 30e6' in.json
  holds '.peak_memory_bytes < 30e6 and .output_bytes == 1e8' out.json
}

test_streams_may_be_joined() {
  { echo one | tunstall && tunstall </dev/null && echo two | tunstall; } >joined
  [ "$(tunstall -d joined)" = $'one\ntwo' ]
  echo junk >>joined
  exits 2 tunstall -d joined
  says 'byte [0-9]+: not a tunstall stream'
}

test_a_cut_stream_needs_partial() {
  tunstall "$text" -o whole
  head -c -10 whole >no-end-mark
  refuses '^tunstall: no-end-mark: byte .*--partial' tunstall -d no-end-mark -o decoded
  [ ! -e decoded ]
  head -c 40000 whole >short
  exits 0 tunstall -d --partial short
  says 'cut off'
  head -c 65536 "$text" | cmp - out
  exits 2 tunstall -d --partial --strict short
}

test_mistakes_are_refused() {
  refuses 'not a tunstall stream' tunstall -d "$text"
  refuses '^tunstall: standard input: .*empty' tunstall -d </dev/null
  printf '\x89TUN\x02' | refuses 'version 2' tunstall -d
  refuses '^tunstall: missing: ' tunstall missing
  refuses 'from 1 to' tunstall --block 0 "$text"
  refuses 'add -d' tunstall --partial "$text"
  refuses 'No space left' tunstall "$text" -o /dev/full
  exits 2 script -qec 'tunstall -o typed' /dev/null
  grep -q 'no input' out
}

run_tests

#!/usr/bin/env bash
# The scripts in examples/. compare_test.sh has more of the CI gate, and install_test.sh codecs.cpp.
# shellcheck source=tests/cli/harness.sh
source "$(dirname "$0")/harness.sh"
export PARALLEL_HOME=$shared/parallel
mkdir "$PARALLEL_HOME"

examples=$root/examples
model=$(scan meshes/sphere.off)
names=('-dash.off' $'it\'s "a" $scan; {} \xe9.OFF' 'one stem.obj' 'one stem.off' $'room/new\nline.ply.gz')

# Those names, each a different model; a file that is cut off; and two that are no scans.
make_scans() {
  local i
  mkdir -p 'the scans/room'
  for i in "${!names[@]}"; do
    printf 'v 0 0 0\nv 1 0 0\nv 0 %d 0\nf 1 2 3\n' $((i + 1)) >"the scans/${names[i]}"
  done
  head -c 1000 "$model" >'the scans/bad.off'
  touch 'the scans/notes.txt' 'the scans/._hidden.ply'
}

# all_are_encoded CODEC
all_are_encoded() {
  local name
  for name in "${names[@]}"; do
    "$1-encode" --bits 9 "the scans/$name" | cmp - "./-out/$name.$1"
  done
  [ "$(find ./-out -name .jobs -prune -o -type f -printf x | wc -c)" = ${#names[@]} ]
}

jobs_run() {
  echo $(($(wc -l <./-out/.jobs/bmt.log) - 1))
}

test_any_codec_by_its_extension() {
  cp "$model" ./-scan.off
  for codec in bmt p3dw catp apo; do
    quietly "$examples/encode.sh" -scan.off -model.$codec
    aqp-info --json ./-model.$codec | holds ".format == \"$codec\""
  done
  "$examples/encode.sh" -scan.off model.aqp --bytes 2000
  aqp-info --json model.aqp | holds '.format == "aqp" and .bytes <= 2000'
  refuses '^aqp-reconstruct: missing: ' "$examples/encode.sh" missing model.aqp
  refuses 'names no codec' "$examples/encode.sh" -scan.off model.ply
}

test_the_gate_takes_the_names_of_a_collection() {
  mkdir -p {scans,built}/oak
  printf 'v 0 0 0\nv 1 0 0\nv 0 1 0.3\nf 1 2 3\n' >scans/oak/leaf.obj
  bmt-encode --bits 2 scans/oak/leaf.obj -o built/oak/leaf.obj.bmt
  refuses 'oak/leaf.obj.bmt has no baseline' "$examples/ci-gate.sh" scans built baselines
  exits 1 "$examples/ci-gate.sh" --record scans built baselines
  says 'max-rms'
}

test_a_web_page() {
  mkdir viewer
  cp "$examples"/web/*.js viewer
  cp "$model" '<a&b>.off'
  VIEWER=viewer refuses 'make web' "$examples/web-page.sh" '<a&b>.off' site
  [ ! -e site ]
  touch viewer/aqp.wasm # compiling it takes emscripten
  VIEWER=viewer CODEC=p3dw UP=z quietly "$examples/web-page.sh" '<a&b>.off' site --bits 9
  p3dw-encode --bits 9 "$model" | cmp - site/model.p3dw
  grep -qF '<aqp-viewer src="model.p3dw" up="z" alt="&lt;a&amp;b>.off"' site/index.html
  grep -oP '(src|href)="\K[^"]+' site/index.html | (cd site && xargs ls)
  diff -r viewer site/viewer
}

test_thumbnails() {
  names=("${names[@]:0:2}")
  make_scans
  bmt-encode "$model" -o 'the scans/room/ball.bmt'
  refuses 'bad.off' "$examples/thumbnails.sh" 'the scans' -out --size 32x32
  aqp-render --size 32x32 'the scans/room/ball.bmt' | cmp - ./-out/room/ball.bmt.png
  ls -- "-out/${names[0]}.png" "-out/${names[1]}.png"

  rm 'the scans/bad.off'
  touch before
  sleep 0.02
  touch 'the scans/-dash.off'
  quietly "$examples/thumbnails.sh" 'the scans' -out
  [ "$(find ./-out -type f -newer before)" = ./-out/-dash.off.png ]
}

test_a_collection_goes_past_a_bad_scan_and_resumes() {
  make_scans
  export OPTIONS='--bits 9'
  # Stopped at the first failure, which is the second job.
  exits 2 "$examples/collection/parallel.sh" 'the scans' -out -j1 --halt now,fail=1
  [ "$(jobs_run)" = 2 ]
  exits 2 "$examples/collection/parallel.sh" 'the scans' -out
  grep -q '^bad.off.*bmt-encode: ' err
  [ "$(jobs_run)" = 7 ]
  all_are_encoded bmt

  # A scan that sorts first must not pass for a job that is done.
  mv 'the scans/bad.off' .
  names+=('!first.off')
  cp "$model" 'the scans/!first.off'
  quietly "$examples/collection/parallel.sh" 'the scans' -out
  [ "$(jobs_run)" = 9 ]
  all_are_encoded bmt
}

test_a_collection_spreads_over_machines() {
  make_scans
  rm 'the scans/bad.off'
  # As a real login would, it starts a shell elsewhere, with none of our variables.
  cat >mock-ssh <<END
#!/bin/sh
echo "\$1" >>'$PWD/logins'
shift
[ "\$1" != -- ] || shift
cd / && exec env -i PATH="\$PATH" SHELL=/bin/sh sh -c "\$*"
END
  chmod +x mock-ssh
  CODEC=p3dw OPTIONS='--bits 9' "$examples/collection/parallel.sh" 'the scans' -out \
    --ssh "$PWD/mock-ssh" --sshlogin 1/one.invalid,1/two.invalid
  all_are_encoded p3dw
  [ "$(tail -n +2 ./-out/.jobs/p3dw.log | cut -f2 | sort -u | xargs)" = 'one.invalid two.invalid' ]
  [ "$(sort -u logins | xargs)" = 'one.invalid two.invalid' ]
}

test_a_collection_as_a_job_array() {
  make_scans
  mkdir bin
  # As Slurm does, it runs a copy of the script, once for each number, in the folder given.
  cat >bin/sbatch <<'END'
#!/usr/bin/env bash
while [[ $1 == --* ]]; do
  case $1 in --array) last=${2#0-} ;; --chdir) folder=$2 ;; --time) echo "time $2" ;; esac
  shift 2
done
spooled=$PWD/spooled
cp "$1" "$spooled"
cd "$folder" || exit
for task in $(seq 0 "$last"); do
  SLURM_ARRAY_TASK_ID=$task "$spooled" "${@:2}" >"slurm-$task.out" 2>&1
  echo "task $task: $?"
done
END
  chmod +x bin/sbatch
  export PATH=$PWD/bin:$PATH OPTIONS='--bits 9'
  TASKS=2 quietly "$examples/collection/slurm.sh" 'the scans' -out --time 5
  [ "$(xargs <out)" = 'time 5 task 0: 0 task 1: 2' ]
  grep -qx 'failed: bad.off' ./-out/.jobs/slurm-1.out
  all_are_encoded bmt

  touch before
  cp "$model" 'the scans/bad.off'
  quietly "$examples/collection/slurm.sh" 'the scans' -out
  [ "$(grep -c ': 0$' out)" = 6 ]
  [ "$(find ./-out -name '*.bmt' -newer before)" = ./-out/bad.off.bmt ]
}

run_tests

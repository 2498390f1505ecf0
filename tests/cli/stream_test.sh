#!/usr/bin/env bash
# URLs and streaming: against nginx, and against a server with each of the faults that servers have.
# shellcheck source=tests/cli/harness.sh
source "$(dirname "$0")/harness.sh"
export no_proxy=127.0.0.1

codecs=(aqp bmt p3dw catp apo)
site=$shared/site
mkdir "$site"
"$root/tests/servers/encode.sh" "$(scan meshes/armadillo.off)" "$site/scan" || exit 1

exec {from_nginx}< <(exec "$root/tests/servers/nginx.sh" "$site" "$shared")
servers=("$!")
exec {from_faulty}< <(cd "$site" && exec "$BUILD/faulty-server")
servers+=("$!")
trap 'kill "${servers[@]}"; rm -rf "$shared"' EXIT
read -r port <&"$from_nginx" && nginx=http://127.0.0.1:$port || exit 1
read -r port <&"$from_faulty" && faulty=http://127.0.0.1:$port || exit 1

# served COMMAND...: runs it quietly, and leaves what nginx logged for it as JSON in `log`.
served() {
  : >"$shared/access.log"
  quietly "$@"
  jq -Rn '[inputs | split(" ")] | {requests: length, bytes: map(.[2] | tonumber) | add,
    connections: map(.[0]) | unique | length}' "$shared/access.log" >log
}

small() {
  aqp-render --size 200x200 "$@"
}

test_a_url_gives_what_the_file_does() {
  for file in "${codecs[@]}" ply ply.gz; do
    aqp-convert -q "$site/scan.$file" -o file.ply
    served aqp-convert -q "$nginx/scan.$file"
    cmp out file.ply
    holds ".requests <= 5 and .connections <= 4 and .bytes <= $(stat -c %s "$site/scan.$file")" log
  done
  aqp-info --json "$nginx/scan.bmt" | holds '.chunks_checked == .chunk_count'
  aqp-compare --json "$site/scan.bmt" "$nginx/scan.bmt" | holds '.rms < 1e-7'
}

test_only_what_is_needed_is_fetched() {
  for codec in "${codecs[@]}"; do
    served aqp-render --size 48x48 --tolerance 4 --timings t.json "$nginx/scan.$codec"
    holds ".bytes <= 14000 + $(stat -c %s "$site/scan.$codec") / 4" log
    holds ".bytes == $(jq .bytes log) and .requests == $(jq .requests log)" t.json
  done
  served bmt-decode --level 0 "$nginx/scan.bmt"
  holds '.requests == 1' log
}

test_a_still_picture_waits_until_it_is_refined() {
  for codec in "${codecs[@]}" ply.gz; do
    small --zoom 3 "$site/scan.$codec" -o file.png
    quietly small --zoom 3 --timings t.json "$nginx/scan.$codec"
    cmp out file.png
    holds '.first_frame_bytes <= .bytes and .first_frame_seconds <= .refined_seconds' t.json
  done
  small "$site/scan.bmt" -o file.png
  small --bandwidth 20000 --timings t.json "$site/scan.bmt" | cmp - file.png
  holds '.transfer_seconds >= .bytes * 8 / 20e6' t.json
  small --bandwidth 20000 <"$site/scan.bmt" | cmp - file.png
}

test_a_sequence_shows_what_has_arrived_with_no_cracks() {
  # On white, only back faces show: none from an eye that looks away, and all from within.
  facing=(small --shade facing --background ffffff)
  printf '0 0 900 0 0 999\n0 30 0 0 30 9\n' | "${facing[@]}" --path - "$site/scan.ply" -o proof.png
  exits 1 aqp-compare --min-psnr 40 proof-0000.png proof-0001.png
  for codec in "${codecs[@]}"; do
    # A frame comes every few hundredths of a second, and the file takes several seconds.
    local kilobits=$(($(stat -c %s "$site/scan.$codec") / 400))
    "${facing[@]}" --tolerance 0 --orbit 8 --fps 20 --bandwidth $kilobits \
      --timings t.json "$site/scan.$codec" -o "$codec.png"
    holds '.frames | length == 8 and all(.triangles > 0) and .[0].bytes < .[-1].bytes' t.json
    holds '.frames[0].refined | not' t.json
    for frame in "$codec"-*.png; do aqp-compare --min-psnr 40 proof-0000.png "$frame"; done
  done
  small --orbit 2 "$site/scan.bmt" >file.png
  small --orbit 2 --fps 0 "$nginx/scan.bmt" | cmp - file.png
}

test_passing_faults_are_survived() {
  aqp-convert "$site/scan.bmt" -o file.ply
  small --tolerance 0 "$site/scan.bmt" -o file.png
  export AQP_TIMEOUT=0.5
  for place in "$nginx/bare" "$faulty"/{redirect,busy,stall-once,drop-often,ignore-range-drop-often}; do
    aqp-convert "$place/scan.bmt" | cmp - file.ply
    small --tolerance 0 "$place/scan.bmt?again" | cmp - file.png
  done
  small --tolerance 0 "$faulty/damage-once/scan.bmt" | cmp - file.png
}

test_lasting_faults_end_in_one_clear_line() {
  aqp-convert "$site/scan.bmt" | bmt-encode -q --bits 11 -o "$site/scan.bmt.new"
  export AQP_TIMEOUT=0.2
  # Each waits between its tries, so all run at once.
  while read -r fault pattern; do
    for tool in aqp-convert 'aqp-render --tolerance 0'; do
      mkdir "$fault-$tool"
      # shellcheck disable=SC2086 # a tool and its options
      (cd "$fault-$tool" && refuses "$fault/scan.bmt: .*$pattern" $tool "$faulty/$fault/scan.bmt?${tool% -*}") &
      runs+=("$!")
    done
  done <<'END'
down HTTP 503.*try again later
stall nothing came for 0.2 s
drop on each of several tries
loop redirects
replace changed on the server
replace-unsaid fails its checksum|cut off
damage fails its checksum
END
  for run in "${runs[@]}"; do wait "$run"; done
  refuses "$nginx/none.bmt: the server answered HTTP 404" aqp-info "${nginx/\/\//\/\/me:secret@}/none.bmt?key"
  AQP_TIMEOUT=soon refuses AQP_TIMEOUT aqp-info "$nginx/scan.bmt"
}

test_a_file_that_is_cut_off_on_the_server() {
  for codec in "${codecs[@]}"; do
    head -c $(($(stat -c %s "$site/scan.$codec") / 2)) "$site/scan.$codec" >"$site/half.$codec"
    refuses --partial aqp-render "$nginx/half.$codec"
    refuses --partial aqp-convert "$nginx/half.$codec"
    small --partial "$site/half.$codec" -o file.png
    small --partial "$nginx/half.$codec" | cmp - file.png
  done
}

run_tests

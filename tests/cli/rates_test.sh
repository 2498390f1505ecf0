#!/usr/bin/env bash
# The project's own gate: real scans must pack no larger and no worse than rates.tsv says.
# After a change that moves the figures on purpose: RECORD=1 tests/run tests/cli/rates_test.sh
# shellcheck source=tests/cli/harness.sh
source "$(dirname "$0")/harness.sh"

table=$root/tests/cli/rates.tsv

# Another compiler or libm leads the parameterisation down another path, and the figures with it.
allowing() {
  jq -n "$1 * $2 | if . > 1 then floor else . end"
}

test_sizes_and_errors_are_no_worse_than_the_table() {
  head -1 "$table" >new.tsv
  while IFS=$'\t' read -r name command bytes rms hausdorff; do
    source=$(scan "$name") mapped=$(basename "$name").ply
    input=$source
    if [[ $command == aqp-pack* ]]; then
      [ -e "$mapped" ] || aqp-reconstruct -q "$source" | aqp-param -q -o "$mapped"
      input=$mapped
    fi
    # The command may be a pipeline, to measure a coarse level. Its decoder then stops reading.
    bash -c "$command" <"$input" >packed
    gates=(--max-bytes "$(allowing "$bytes" 1.04)" --max-rms "$(allowing "$rms" 1.06)")
    gates+=(--max-hausdorff "$(allowing "$hausdorff" 1.5)")
    [ -z "${RECORD:-}" ] || gates=()
    aqp-compare --json "${gates[@]}" "$source" packed -o figures.json || die "$name $command"
    jq -r '"\(.bytes) \(.rms) \(.hausdorff)"' figures.json |
      xargs printf '%s\t%s\t%d\t%.3e\t%.2e\n' "$name" "$command" >>new.tsv
  done < <(tail -n +2 "$table")
  [ "$(wc -l <new.tsv)" -gt 1 ]
  [ -z "${RECORD:-}" ] || cp new.tsv "$table"
}

run_tests

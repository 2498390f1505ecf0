# Prints one row of the table, which is Markdown, from variables set on the command line:
#   figure, ours, unit   what was measured; or `heading` alone, or `figure` and why it was `skipped`
#   peer, theirs         what stands beside it; with no `theirs`, the peer is missing
#   must, aim            "<= 2" or ">= 2": of ours / theirs if there is a peer, and else of ours
#   memory               the peak, in MB
# Each verdict is also added to the file `verdicts`, with the factor by which it is off.

function line(a, b, c, d, e, f, g) {
  printf "| %-46s | %15s | %-30s | %6s | %-19s | %-19s | %4s |\n", a, b, c, d, e, f, g
}

function number(x,    digits) {
  if (x != 0 && x < 0.01) return sprintf("%.2e", x)
  if (x < 100) return sprintf(x == int(x) ? "%d" : "%#.3g", x)
  digits = sprintf("%.0f", x)
  while (match(digits, /[0-9][0-9][0-9][0-9]($|,)/))
    digits = substr(digits, 1, RSTART) "," substr(digits, RSTART + 1)
  return digits
}

function judge(kind, target,    parts, value, is_met, off) {
  if (target == "" || (peer != "" && theirs == "")) return target
  split(target, parts, " ")
  value = peer == "" ? ours + 0 : ours / theirs
  is_met = parts[1] == "<=" ? value <= parts[2] + 0 : value >= parts[2] + 0
  off = value <= 0 || parts[2] == 0 ? 1 : value > parts[2] + 0 ? value / parts[2] : parts[2] / value
  printf "%s\t%d\t%f\t%s\n", kind, is_met, off, figure >>"verdicts"
  return target (is_met ? " met" : " MISSED")
}

END {
  if (heading != "") {
    line("**" heading "**", "ours", "beside", "ratio", "must", "aim", "MB")
  } else if (skipped != "") {
    line(figure, "skipped", skipped)
  } else if (ours !~ /^-?[0-9]/) {
    print "bench: no number for " figure >"/dev/stderr"
    exit 1
  } else {
    line(figure, number(ours + 0) (unit == "" ? "" : " " unit),
         peer == "" ? "" : peer " " (theirs == "" ? "skipped" : number(theirs + 0)),
         theirs == "" ? "" : number(ours / theirs), judge("must", must), judge("aim", aim),
         memory == "" ? "" : sprintf("%.0f", memory))
  }
}

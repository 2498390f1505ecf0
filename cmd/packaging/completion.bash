# shellcheck shell=bash
# Bash completion for every tool of aqp, linked under each one's name. It reads the tool's --help,
# where an option's line is "  -o,--output FILE   what it does".

# _aqp_offer WORD BEFORE CANDIDATE...: those that complete WORD, each after BEFORE.
_aqp_offer() {
  local candidate
  for candidate in "${@:3}"; do
    [[ $2$candidate != "$1"* ]] || COMPREPLY+=("$2$candidate")
  done
}

_aqp() {
  local tool=${1/#\~\//$HOME/} word=$2 previous=$3
  local line names name options=() argument='' help='' words
  local pattern='^  (-[^ ]+)( ([^ ]+))? *(.*)'
  COMPREPLY=()
  # Bash makes three words of --to=glb.
  [[ $previous != = ]] || previous=${COMP_WORDS[COMP_CWORD - 2]}
  if [[ " ${COMP_WORDS[*]:0:COMP_CWORD} " == *" -- "* ]]; then
    compopt -o default
    return
  fi

  while IFS= read -r line; do
    [[ $line =~ $pattern ]] || continue
    IFS=, read -ra names <<<"${BASH_REMATCH[1]}"
    options+=("${names[-1]}")
    for name in "${names[@]}"; do
      [[ $name != "$previous" ]] || argument=${BASH_REMATCH[3]} help=${BASH_REMATCH[4]}
    done
  done <<<"$("$tool" --help 2>/dev/null)"

  case $argument in
    '') if [[ $word == -* ]]; then _aqp_offer "$word" '' "${options[@]}"; else compopt -o default; fi ;;
    FILE | PATTERN) compopt -o default ;;
    DIR) compopt -o dirnames ;;
    *'|'*)
      IFS='|' read -ra words <<<"$argument"
      _aqp_offer "$word" '' "${words[@]}"
      ;;
    LIST)
      [[ $help =~ ^any\ of\ ([^ ]+) ]] || return 0
      IFS=, read -ra words <<<"${BASH_REMATCH[1]}"
      _aqp_offer "$word" "${word%"${word##*,}"}" "${words[@]}"
      ;;
  esac
}

complete -F _aqp "${BASH_SOURCE[0]##*/}"

# shellcheck shell=bash
# What parallel.sh and slurm.sh share. They source this with their own arguments, and get `scans` and
# `encoded` as full paths, `options`, and the file `list`, whose `count` names end in NULs.
here=$(dirname "$(realpath "${BASH_SOURCE[0]}")")
: "${CODEC:=bmt}"

trouble() {
  echo "${0##*/}: $*" >&2
  exit 2
}

# The job log and queued tasks know a scan only by its number, so no name may move: new scans go
# last, and one that is gone leaves an empty name.
update_list() {
  local name found old=() names=()
  local -A is_new=()
  mapfile -d '' found < <("$here/../find-scans.sh" "$scans")
  wait $! || trouble "cannot list all of $scans; check its permissions"
  [ ${#found[@]} -gt 0 ] || trouble "no scans in $scans"
  for name in "${found[@]}"; do is_new["$name"]=yes; done
  [ ! -f "$list" ] || mapfile -d '' old <"$list"
  for name in "${old[@]}"; do
    if [ -n "$name" ] && [ -n "${is_new["$name"]:-}" ]; then is_new["$name"]=''; else name=''; fi
    names+=("$name")
  done
  for name in "${found[@]}"; do
    [ -z "${is_new["$name"]}" ] || names+=("$name")
  done
  printf '%s\0' "${names[@]}" >"$list.new"
  mv "$list.new" "$list"
  # shellcheck disable=SC2034 # for the caller
  count=${#names[@]}
}

[ $# -ge 2 ] || trouble "usage: ${0##*/} SCANS ENCODED [options]"
[ -d "$1" ] || trouble "$1 is not a folder"
[[ $CODEC =~ ^(aqp|bmt|p3dw|catp|apo)$ ]] || trouble "CODEC is '$CODEC'; give aqp, bmt, p3dw, catp or apo"
mkdir -p -- "$2/.jobs"
scans=$(realpath -- "$1") encoded=$(realpath -- "$2")
list=$encoded/.jobs/list
# shellcheck disable=SC2034 # for the caller
read -ra options <<<"${OPTIONS:-}"
update_list

#!/usr/bin/env bash
# install.sh install|uninstall
# What `make install` and `make uninstall` run, with BUILD, PREFIX, DESTDIR and PUBLIC_LIBRARIES in
# the environment. Both go through one list, which needs no build, so they cannot disagree.
set -euo pipefail
shopt -s nullglob
umask 022
cd "$(dirname "$0")/../.."
action=$1 here=cmd/packaging

PREFIX=${PREFIX/#\~\//$HOME/} # some shells leave it in PREFIX=~/.local
if [[ $PREFIX != /* ]]; then
  echo "make $action: PREFIX is '$PREFIX'; give a path that starts with /" >&2
  exit 2
fi
PREFIX=${PREFIX%/}
top=${DESTDIR:-}$PREFIX

# place PATH COMMAND...: the command makes the file, given its full name as a last argument.
place() {
  local target=$top/$1
  rm -f "$target"
  [ "$action" = install ] || return 0
  [ -d "${target%/*}" ] || mkdir -p "${target%/*}"
  "${@:2}" "$target"
}

# fill TEMPLATE TARGET
fill() {
  local text
  text=$(<"$1")
  text=${text//@PREFIX@/"$PREFIX"}
  text=${text//@ESCAPED_PREFIX@/"${PREFIX// /\\ }"}
  text=${text//@VERSION@/"$("$BUILD/bin/aqp-info" --version | cut -d' ' -f2)"}
  printf '%s\n' "${text//@LIBRARIES@/"$(by_soname)"}" >"$2"
}

# The archive fits only the versions that it was compiled against. Naming those also spares its
# users the libraries' development packages.
by_soname() {
  local flag soname flags=()
  for flag in $PUBLIC_LIBRARIES; do
    soname=$(objdump -p "$(g++ -print-file-name="lib${flag#-l}.so")" 2>/dev/null |
      awk '$1 == "SONAME" { print "-l:" $2 }') || true
    flags+=("${soname:-$flag}")
  done
  echo "${flags[*]}"
}

place_files() {
  local file name
  for file in cmd/*.cpp; do
    name=$(basename "$file" .cpp)
    place "bin/$name" install "$BUILD/bin/$name"
    place "share/bash-completion/completions/$name" ln -s ../../aqp/completion.bash
  done
  for file in man/*.md; do
    name=$(basename "$file" .md)
    name=man/man${name##*.}/$name
    place "share/$name" install -m 644 "$BUILD/$name"
  done
  for file in examples/*.{sh,cpp} examples/collection/*.sh; do
    place "share/aqp/$file" install -m "$([ -x "$file" ] && echo 755 || echo 644)" "$file"
  done
  place share/aqp/completion.bash install -m 644 "$here/completion.bash"
  place share/doc/aqp/copyright install -m 644 LICENSE
  place share/mime/packages/aqp.xml install -m 644 "$here/mime.xml"
  place share/thumbnailers/aqp.thumbnailer fill "$here/aqp.thumbnailer.in"
  place include/aqp/aqp.h install -m 644 src/api/aqp.h
  place lib/libaqp.a install -m 644 "$BUILD/lib/libaqp.a"
  place lib/pkgconfig/aqp.pc fill "$here/aqp.pc.in"
}

# It needs emscripten, so it is installed only after `make web`.
place_viewer() {
  local file
  rm -rf "$top/share/aqp/web"
  [ -f "$BUILD/web/aqp.wasm" ] || return 0
  for file in "$BUILD"/web/*; do
    place "share/aqp/web/${file##*/}" install -m 644 "$file"
  done
}

# A staged tree has no database: the package manager updates the real one.
update_mime_database() {
  local mime=$top/share/mime left
  [ -z "${DESTDIR:-}" ] && [ -d "$mime/packages" ] || return 0
  command -v update-mime-database >/dev/null || return 0
  XDG_DATA_DIRS=$top/share update-mime-database "$mime"
  left=("$mime"/packages/*)
  [ ${#left[@]} -gt 0 ] || rm -f "$mime"/{aliases,generic-icons,globs,globs2,icons,magic} \
    "$mime"/{mime.cache,subclasses,treemagic,types,version,XMLnamespaces}
}

place_files
place_viewer
update_mime_database
if [ "$action" = uninstall ]; then
  for folder in "$top"/{include,share,share/doc}/aqp; do
    [ ! -d "$folder" ] || find "$folder" -type d -empty -delete
  done
fi

#!/usr/bin/env bash
# make install, make uninstall and make deb, and the use of what they leave.
# shellcheck source=tests/cli/harness.sh
source "$(dirname "$0")/harness.sh"

# run_make ARGUMENT...: `-o all` takes the build as it is, and leaves it alone.
run_make() {
  MAKEFLAGS='' make -s -C "$root" -o all BUILD="$BUILD" "$@"
}

model=$(scan meshes/sphere.off)
prefix="$shared/a prefix"
run_make install PREFIX="$prefix" || die 'cannot install'
PATH=$prefix/bin:${PATH#"$BUILD/bin:"}
mapfile -t tools < <(basename -s .cpp "$root"/cmd/*.cpp)

# is_complete TOP [SUFFIX OF PAGES]
is_complete() {
  for tool in "${tools[@]}"; do
    [ -x "$1/bin/$tool" ]
    [ -s "$1/share/man/man1/$tool.1${2:-}" ]
    [ -s "$1/share/bash-completion/completions/$tool" ]
  done
  ls "$1"/{include/aqp/aqp.h,lib/libaqp.a,lib/pkgconfig/aqp.pc,share/man/man3/libaqp.3"${2:-}"} \
    "$1"/share/{thumbnailers/aqp.thumbnailer,mime/packages/aqp.xml,aqp/examples/collection/job.sh}
  [ "$(find "$1/include" -type f | wc -l)" = 1 ]
  [ -z "$(find "$1" ! -type l \( ! -perm -o+r -o -perm /go+w \))" ]
  if [ -f "$BUILD/web/aqp.wasm" ]; then diff -r "$BUILD/web" "$1/share/aqp/web"; fi
}

test_a_staged_install_is_complete_and_uninstall_takes_only_that() {
  mkdir -p stage/opt/aqp/bin
  echo other >stage/opt/aqp/bin/other
  (umask 077 && run_make install DESTDIR="$PWD/stage" PREFIX=/opt/aqp)
  is_complete stage/opt/aqp
  exits 1 grep -rlIP "(?<![\\w}])(\\Q$PWD\\E|\\Q$root\\E/)" stage
  grep -qx 'prefix=/opt/aqp' stage/opt/aqp/lib/pkgconfig/aqp.pc
  run_make uninstall DESTDIR="$PWD/stage" PREFIX=/opt/aqp BUILD=none
  [ "$(find stage ! -type d)" = stage/opt/aqp/bin/other ]
  [ -z "$(find stage/opt/aqp -mindepth 1 -name '*aqp*')" ]
}

test_uninstall_takes_the_mime_database_that_install_made() {
  run_make install PREFIX="$PWD/top"
  [ -s top/share/mime/mime.cache ]
  run_make uninstall PREFIX="$PWD/top"
  [ -z "$(find top ! -type d)" ]
}

test_a_relative_prefix_is_refused() {
  exits 2 run_make install PREFIX=here
  grep -q 'starts with /' err
}

test_the_deb() {
  # In a build folder of its own, so as not to replace a real package by an uncompressed one.
  mkdir build
  ln -s "$BUILD"/{bin,lib,man,web} build
  package=$(DPKG_DEB_COMPRESSOR_TYPE=none run_make deb BUILD="$PWD/build")
  dpkg-deb -R "$package" tree
  is_complete tree/usr .gz
  (cd tree && md5sum --quiet -c DEBIAN/md5sums)
  [ "$(dpkg-deb -c "$package" | grep -vc ' root/root ')" = 0 ]
  [ "$(tree/usr/bin/aqp-info --version)" = "aqp-info $(dpkg-deb -f "$package" Version)" ]

  dpkg-deb -f "$package" Depends | sed 's/, /\n/g' | cut -d' ' -f1 >depends
  # Those that are loaded at run time, and those that a user of the library links.
  mapfile -t linked < <(grep -oP -- '-l:\K\S+' tree/usr/lib/pkgconfig/aqp.pc | sed 's|^|*/|')
  for name in libcurl4 libegl1 libegl-mesa0 libgles2 libgl1-mesa-dri libepoxy0 \
    $(dpkg -S "${linked[@]}" | cut -d: -f1); do
    grep -qx "$name" depends || die "it does not depend on $name"
  done
  exits 1 grep -- '-dev$' depends
}

test_the_thumbnailer() {
  entry=$prefix/share/thumbnailers/aqp.thumbnailer
  [ -x "$(sed -n 's/^TryExec=//p' "$entry")" ]
  bmt-encode "$model" -o 'a model.bmt'
  eval "$(sed -n "/^Exec=/{ s/^Exec=//; s/%s/96/g; s/%i/'a model.bmt'/; s/%o/picture/; p; }" "$entry")"
  aqp-render --size 96x96 'a model.bmt' | cmp - picture

  # It names only types that exist, and every codec's files have one of them.
  mime=$prefix/share/mime
  sed -n 's/^MimeType=//p' "$entry" | tr ';' '\n' | grep . >types
  exits 1 grep -vxF -f "$mime/types" -f /usr/share/mime/types types
  for extension in aqp bmt p3dw catp apo nxz ply off; do
    grep -qxF "$(awk -F: -v glob="*.$extension" '$3 == glob { print $2 }' "$mime/globs2")" types
  done
  grep -aqF "$(head -c 4 'a model.bmt')" "$mime/magic"
}

# completes TYPED RESULT: in a real bash, where a tab follows what is typed.
completes() {
  printf 'source %q\n%s\t\001printf "<%%s>" \n' \
    "$prefix/share/bash-completion/completions/${1%% *}" "$1" |
    HISTFILE='' INPUTRC=/dev/null setsid -w bash --norc -i >line 2>screen
  [ "$(cat line)" = "<${1%% *}>$2" ] || die "'$1' became $(cat line)"
}

test_completion() {
  mkdir textures
  touch 'the scan.ply' 1.ply
  completes 'aqp-render --sha' '<--shade>'
  completes 'aqp-render --shade fa' '<--shade><facing>'
  completes 'aqp-convert --to=g' '<--to=glb>'
  completes 'aqp-convert --from gl' '<--from><gl>'
  completes 'aqp-compare --max-n' '<--max-normal-deviation>'
  completes 'aqp-rd --codec bmt,ca' '<--codec><bmt,catp>'
  completes 'bmt-encode --flat th' '<--flat><the scan.ply>'
  completes 'bmt-encode -o the\ s' '<-o><the scan.ply>'
  completes 'bmt-encode --base t' '<--base><textures/>'
  completes 'bmt-encode --bits 1' '<--bits><1>'
  completes 'tunstall --dec' '<--decode>'
}

test_a_program_on_the_library() {
  # With no flags of ours: the compiler's own standard and linker. pkg-config quotes for a shell.
  flags=$(PKG_CONFIG_PATH=$prefix/lib/pkgconfig pkg-config --cflags --libs aqp)
  eval "g++ -Wall -Wextra -Werror -o codecs \"\$prefix/share/aqp/examples/codecs.cpp\" $flags"
  model=$(scan meshes/hand.off)
  exits 0 ./codecs "$model" preview.glb
  mv out table

  aqp-reconstruct "$model" | aqp-param | aqp-pack --error 1e-3 -o model.aqp
  apo-build "$model" -o model.apo
  for codec in bmt p3dw catp; do $codec-encode "$model" -o model.$codec; done
  for codec in aqp bmt p3dw catp apo; do
    grep -E "^$codec +$(wc -c <model.$codec) bytes" table
  done
  rms=$(aqp-compare --json "$model" model.bmt | jq .rms)
  grep "^bmt .* RMS $(LC_ALL=C printf %.2e "$rms")$" table
  aqp-info --json preview.glb | holds ".triangles > 0 and .triangles < $(aqp-info --json "$model" | jq .triangles)"
  refuses '^codecs: missing: cannot read' ./codecs missing preview.glb
}

run_tests

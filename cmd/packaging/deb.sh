#!/usr/bin/env bash
# What `make deb` runs: packs what `make install` would put in /usr as BUILD/aqp_VERSION_ARCH.deb.
# DEBFULLNAME and DEBEMAIL name the maintainer, and SOURCE_DATE_EPOCH fixes the dates.
set -euo pipefail
umask 022
cd "$(dirname "$0")/../.."

version=$("$BUILD/bin/aqp-info" --version | cut -d' ' -f2)
architecture=$(dpkg --print-architecture)
maintainer="${DEBFULLNAME:-The aqp authors} <${DEBEMAIL:-nobody@aqp.invalid}>"
package=$BUILD/aqp_${version}_$architecture.deb

work=$(mktemp -d)
trap 'rm -rf "$work" "$package.new"' EXIT
tree=$work/debian/aqp
PREFIX=/usr DESTDIR=$tree cmd/packaging/install.sh install
strip --remove-section=.comment --remove-section=.note "$tree"/usr/bin/*
strip --strip-debug --remove-section=.comment --enable-deterministic-archives "$tree/usr/lib/libaqp.a"
printf 'aqp (%s) unstable; urgency=medium\n\n  * Built by make deb.\n\n -- %s  %s\n' "$version" \
  "$maintainer" "$(date -uR -d "@${SOURCE_DATE_EPOCH:-$EPOCHSECONDS}")" >"$tree/usr/share/doc/aqp/changelog"
gzip -9n "$tree"/usr/share/man/*/* "$tree/usr/share/doc/aqp/changelog"

mkdir "$tree/DEBIAN"
touch "$work/debian/control" # dpkg-shlibdeps insists on one
linked=$(cd "$work" && dpkg-shlibdeps -O "$tree"/usr/bin/*)
# No executable names these: libcurl and EGL are loaded when they are first needed.
loaded="libcurl4 (>= 7.85), $(.ci/packages list draw | paste -sd, | sed 's/,/, /g')"

cat >"$tree/DEBIAN/control" <<END
Package: aqp
Version: $version
Architecture: $architecture
Maintainer: $maintainer
Installed-Size: $(du -sk --apparent-size "$tree/usr" | cut -f1)
Depends: ${linked#shlibs:Depends=}, $loaded
Recommends: ca-certificates, shared-mime-info
Suggests: bash-completion, g++, parallel, pkgconf
Section: graphics
Priority: optional
Description: filters that turn 3D scans into compact, streamable files
 Small Unix filters that compress meshes and point clouds with five codecs,
 measure what was lost, and draw them with no display. They are for shell
 pipelines, CI gates, and thumbnails on servers.
 .
 The package also has a thumbnailer for file managers, and a C++ library.
END
(cd "$tree" && find usr -type f -print0 | sort -z | xargs -0 md5sum >DEBIAN/md5sums)

dpkg-deb --root-owner-group --build "$tree" "$package.new" >/dev/null
mv "$package.new" "$package"
echo "$package"

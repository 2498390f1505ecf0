#!/usr/bin/env bash
# debian-scan.sh NAME FOLDER
# Prints the path of a real scan, first fetching it into FOLDER if it is not there. The packages are
# only unpacked, so this needs no root and brings in none of their dependencies.
#   bunny.obj      the Stanford bunny, from glmark2-data
#   assimp         the folder of assimp-testmodels
#   cgal           the folder of libcgal-demo's data
#   anything else  that file of libcgal-demo's data: meshes/armadillo.off, points_3/kitten.xyz
set -euo pipefail
name=$1
mkdir -p "$2"
folder=$(realpath "$2")

case $name in
  bunny.obj) package=glmark2-data path=usr/share/glmark2/models/bunny.obj ;;
  assimp) package=assimp-testmodels path=usr/share/assimp/models ;;
  cgal) package=libcgal-demo path=data ;;
  *) package=libcgal-demo path=data/$name ;;
esac

if [ ! -d "$folder/$package" ]; then
  echo "Fetching the Debian package $package" >&2
  work=$(mktemp -d "$folder/fetch.XXXXXX")
  trap 'rm -rf "$work"' EXIT
  cd "$work"
  # With package lists of our own if the system's are missing or stale.
  apt=(apt-get -qq -o APT::Sandbox::User="$(id -un)")
  if ! "${apt[@]}" download "$package" >/dev/null 2>&1; then
    mkdir -p lists/partial cache
    apt+=(-o Dir::State::Lists="$work/lists" -o Dir::Cache="$work/cache")
    "${apt[@]}" update >&2
    "${apt[@]}" download "$package" >&2
  fi
  dpkg-deb -x ./*.deb files
  find files -name data.tar.gz -exec tar -xzf {} -C files \;
  mv -T files "$folder/$package" 2>/dev/null || [ -d "$folder/$package" ] # another run was faster
fi

[ -e "$folder/$package/$path" ] || { echo "$package has no $path" >&2; exit 2; }
echo "$folder/$package/$path"

#!/usr/bin/env bash
# find-scans.sh FOLDER [EXTENSION...]
# Prints the meshes and clouds under FOLDER, and files with the further extensions: relative to it,
# sorted, and each ended by a NUL. Hidden files and folders are passed over.
set -euo pipefail
extensions=(ply obj off stl gltf glb xyz pts las nxs nxz "${@:2}")
IFS='|'
CDPATH='' cd -- "$1"
export LC_ALL=C # or a name in another encoding would match nothing
find . -mindepth 1 -name '.*' -prune -o -xtype f -regextype posix-extended \
  -iregex ".*\.(${extensions[*]})(\.gz)?" -printf '%P\0' | sort -z

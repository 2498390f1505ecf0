#!/usr/bin/env bash
# A scan to a folder of static files that shows it in a browser, refining as it arrives.
#
#   web-page.sh SCAN SITE [options of the encoder]
#
# CODEC is bmt, or aqp, p3dw, catp or apo. UP is the scan's vertical axis: y, or x or z. VIEWER is
# the folder that `make web` leaves; by default, the installed one or this checkout's.
set -euo pipefail
here=$(dirname "$(realpath "$0")")
: "${CODEC:=bmt}" "${UP:=y}"

trouble() {
  echo "web-page.sh: $*" >&2
  exit 2
}

[ $# -ge 2 ] || trouble 'usage: web-page.sh SCAN SITE [options of the encoder]'
scan=$1 site=$2
[[ $UP == [xyz] ]] || trouble "UP is '$UP'; give x, y or z"
if [ -z "${VIEWER:-}" ]; then
  VIEWER=$here/../web
  [ -d "$VIEWER" ] || VIEWER=$here/../build/web
fi
[ -f "$VIEWER/aqp.wasm" ] || trouble "no viewer in $VIEWER; run 'make web', or set VIEWER"

mkdir -p -- "$site"
"$here/encode.sh" "$scan" "$site/model.$CODEC" "${@:3}"
aqp-render --up "$UP" --size 800x600 --output "$site/picture.png" -- "$site/model.$CODEC"
mkdir -p -- "$site/viewer"
cp -- "$VIEWER"/*.{js,wasm} "$site/viewer"

title=$(sed 's/&/\&amp;/g; s/</\&lt;/g; s/"/\&quot;/g' <<<"${scan##*/}")
# The picture shows until the element is defined, and for good in a browser that runs no scripts.
cat >"$site/index.html" <<END
<!doctype html>
<html lang="en">
  <meta charset="utf-8" />
  <meta name="viewport" content="width=device-width" />
  <title>$title</title>
  <link rel="icon" href="picture.png" />
  <script type="module" src="viewer/aqp-viewer.js"></script>
  <body style="margin: 0">
    <aqp-viewer src="model.$CODEC" up="$UP" alt="$title" style="width: 100vw; height: 100vh">
      <img src="picture.png" alt="$title" />
    </aqp-viewer>
  </body>
</html>
END

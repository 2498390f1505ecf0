# shellcheck shell=bash source-path=SCRIPTDIR
# catp-encode, beside Nexus.
source "$(dirname "$0")/../measure.sh"

if needs "lithic.catp, for each stored vertex" lithic.ply; then
  catp-encode "${scan[lithic.ply]}" -o lithic.catp
  row "lithic.catp, for each stored vertex" "$(aqp-info --json lithic.catp | jq .bits_per_stored_vertex)" bits \
    must='<= 45' aim='<= 32'
fi

if needs "igea.catp, RMS" igea.ply; then
  catp-encode "${scan[igea.ply]}" -o igea.catp
  row "igea.catp, RMS" "$(compare rms "${scan[igea.ply]}" igea.catp)" "" must='<= 2e-4' aim='<= 1e-4'
fi

needs "build buddha.catp" buddha.ply || exit 0
nexus
timed 2 catp-encode "${scan[buddha.ply]}" -o buddha.catp
time_row "build buddha.catp" peer=Nexus theirs="$nexus_seconds" must='<= 0.5' aim='<= 0.2'
row "buddha.catp" "$(bytes buddha.catp)" B peer=Nexus theirs="$nexus_bytes"
cracks "buddha.catp, cuts with cracks" catp-decode buddha.catp

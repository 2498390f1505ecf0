#!/usr/bin/env bash
# nginx.sh FOLDER WORK: serves FOLDER on loopback until it is killed, and prints the port once it
# listens. WORK/access.log gets a line for each request: connection, status, bytes, path.
# Under /bare/ the same files come with Range ignored.
set -euo pipefail
folder=$(realpath "$1")
work=$(realpath "$2")
PATH=$PATH:/usr/sbin

for _ in $(seq 20); do
  port=$((20000 + RANDOM % 10000))
  cat >"$work/nginx.conf" <<END
daemon off;
master_process off;
pid $work/nginx.pid;
events {}
http {
  types { text/html html; text/javascript js mjs; application/wasm wasm; }
  log_format brief '\$connection \$status \$body_bytes_sent \$uri';
  access_log $work/access.log brief;
$(printf "  %s_temp_path $work;\n" client_body proxy fastcgi uwsgi scgi)
  server {
    listen 127.0.0.1:$port;
    root $folder;
    location /bare/ { alias $folder/; max_ranges 0; }
  }
}
END
  rm -f "$work/nginx.pid"
  nginx -e "$work/error.log" -c "$work/nginx.conf" >/dev/null &
  server=$!
  trap 'kill $server 2>/dev/null' EXIT TERM
  while [ ! -s "$work/nginx.pid" ] && kill -0 $server 2>/dev/null; do sleep 0.02; done
  [ -s "$work/nginx.pid" ] || continue  # the port was taken
  echo "$port"
  wait $server
  exit
done
cat "$work/error.log" >&2
exit 1

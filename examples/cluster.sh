#!/usr/bin/env bash
# Three members of etcd and three servers on this machine. It trades, kills the leader, and trades on.
# It needs etcd and the three programs on the path, and leaves nothing behind. docs/cluster.md has a real set-up.
set -euo pipefail

for program in etcd slotbook-server slotbook-admin slotbook-agent; do
    command -v $program >/dev/null || { echo "$program is not on the path" >&2; exit 2; }
done
host=${SLOTBOOK_HOST:-127.0.0.1}
schedule=$(cd "$(dirname "$0")" && pwd)/seven-flights.csv
folder=$(mktemp -d)
cd "$folder"

clean_up() {
    status=$?
    if ((status != 0)); then tail -n 3 ./*.log >&2; fi
    { jobs -p | xargs kill -9; wait; } 2>/dev/null || true
    rm -r "$folder"
}
trap clean_up EXIT

say() { printf '\n== %s\n' "$1"; }
show() { echo "\$ $*"; "$@" 2>&1; }

# Runs a command until it succeeds, for up to 30 seconds.
wait_for() {
    local deadline=$((SECONDS + 30))
    until "$@" >/dev/null 2>&1; do
        ((SECONDS < deadline)) || { echo "gave up waiting for: $*" >&2; exit 1; }
        sleep 0.2
    done
}

# Whether so many servers are up, and all at the same entry.
agree() {
    local sequences
    sequences=$(slotbook-admin cluster status --format csv | tail -n +2 | cut -d , -f 3)
    (($(wc -l <<<"$sequences") == $1 && $(sort -u <<<"$sequences" | wc -l) == 1))
}

start_server() {
    local n=$1
    shift
    slotbook-server --data "data-$n" --listen "$host:1740$n" --clock 2031-03-09T08:00Z "$@" >>"server-$n.log" 2>&1 &
    servers[n]=$!
}

say "Starting etcd"
for n in 1 2 3; do
    etcd --name "m$n" --data-dir "etcd-$n" --snapshot-count 1000 --pre-vote \
        --listen-client-urls "http://$host:1741$n" --advertise-client-urls "http://$host:1741$n" \
        --listen-peer-urls "http://$host:1742$n" --initial-advertise-peer-urls "http://$host:1742$n" \
        --initial-cluster "m1=http://$host:17421,m2=http://$host:17422,m3=http://$host:17423" >"etcd-$n.log" 2>&1 &
done
cluster=(--etcd "http://$host:17411,http://$host:17412,http://$host:17413" --cluster example)

say "One server begins the day alone"
start_server 1
wait_for grep -q listening server-1.log
unset SLOTBOOK_TOKEN SLOTBOOK_CA
export SLOTBOOK_SERVER=http://$host:17401 SLOTBOOK_TOKEN_FILE=data-1/operator.token SLOTBOOK_STATE=$folder
slotbook-admin airline add A >a.token 2>/dev/null
slotbook-admin schedule load "$schedule" >/dev/null
slotbook-admin program issue SFO --start 1300Z --end 1306Z --rate 30 >/dev/null
kill "${servers[1]}"
wait "${servers[1]}"

say "Its directory becomes a cluster, and two empty servers join"
show slotbook-admin cluster init --data data-1 "${cluster[@]}"
for n in 1 2 3; do start_server $n "${cluster[@]}"; done
SLOTBOOK_SERVER=http://$host:17401,http://$host:17402,http://$host:17403
show slotbook-agent --token-file a.token cancel A1 --hold
wait_for agree 3
show slotbook-admin cluster status

leader=$(slotbook-admin cluster status --format csv | grep ,leader, | cut -d , -f 1)
say "Killing the leader, $leader, and deleting its disk"
n=${leader: -1}
{ kill -9 "${servers[n]}"; wait "${servers[n]}"; } 2>/dev/null || true
cp data-1/operator.token .
SLOTBOOK_TOKEN_FILE=operator.token
rm -r "data-$n"

say "The next trade waits about two seconds, and is made"
show slotbook-agent --token-file a.token scs --cancel A2 --move A3 --from 1306Z --to 1308Z
wait_for agree 2
show slotbook-admin cluster status
show slotbook-agent --token-file a.token audit

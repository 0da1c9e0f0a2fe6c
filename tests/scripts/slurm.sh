#!/bin/bash
# Runs `submit` on a real, private Slurm: one task is cancelled, and a second `submit` redoes only it.
# usage, as root: slurm.sh BIFSWEEP
# Needs slurmctld, slurmd, slurm-client, munge and iproute2. The daemons listen only on the loopback
# of a network namespace of their own.
set -euo pipefail

if [ "${1:-}" != --inside ]; then
  exec unshare -n "$0" --inside "$(realpath "${1:?usage: slurm.sh BIFSWEEP}")"
fi
bifsweep=$2
if [ "$(readlink /proc/self/ns/net)" = "$(readlink /proc/$PPID/ns/net)" ]; then
  echo "slurm.sh: not in a network namespace of its own" >&2
  exit 1
fi
ip link set lo up
ip addr add 127.0.0.2/8 dev lo  # Name look-up fails with only 127.0.0.1.

root=$(mktemp -d)
daemons=()
clean_up() {
  if [ ${#daemons[@]} -gt 1 ]; then timeout 5 scancel --me || true; fi
  if [ ${#daemons[@]} -gt 0 ]; then kill "${daemons[@]}" || true; fi
  wait
  rm -rf "$root"
}
trap clean_up EXIT

fail() {
  echo "slurm.sh: $1" >&2
  tail -n 5 "$root"/*.log ./*.log >&2
  exit 1
}

# await COMMAND...: until it succeeds, for at most three minutes.
await() {
  for _ in $(seq 900); do
    if "$@"; then return; fi
    sleep 0.2
  done
  fail "gave up waiting for: $*"
}

node_is_idle() { [ "$(sinfo -h -o %t 2>/dev/null)" = idle ]; }
queue_is_empty() { [ -z "$(squeue -h)" ]; }
has_saved_work() { [ -n "$(find . -name '*shard-2-of-4.h5.journal' -size +20k)" ]; }

start_slurm() {
  local host
  host=$(hostname -s)
  chmod 755 "$root"
  mkdir "$root/state" "$root/spool"
  (umask 077 && head -c 128 /dev/urandom >"$root/munge.key")
  munged --foreground --key-file="$root/munge.key" --socket="$root/munge.socket" \
    --pid-file="$root/munge.pid" --seed-file="$root/munge.seed" 2>"$root/munge.log" &
  daemons+=($!)
  await test -S "$root/munge.socket"

  export SLURM_CONF=$root/slurm.conf
  cat >"$SLURM_CONF" <<END
ClusterName=test
SlurmctldHost=$host(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$root/munge.socket
StateSaveLocation=$root/state
SlurmdSpoolDir=$root/spool
SlurmctldPidFile=$root/slurmctld.pid
SlurmdPidFile=$root/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
NodeName=$host NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=$host Default=YES State=UP
END
  slurmctld -D >"$root/slurmctld.log" 2>&1 &
  daemons+=($!)
  slurmd -D >"$root/slurmd.log" 2>&1 &
  daemons+=($!)
  await node_is_idle
}

start_slurm
mkdir "$root/it's a \"folder\" \$HOME"
cd "$root/it's a \"folder\" \$HOME"
output="100%a 'out'.h5"
cat >"my job.ini" <<END
model = budworm
scheme = euler,heun
vary = r=0.3:4:200
vary = dt=0.1:1:200
transient = 400000
keep = 4
END
submit() { "$bifsweep" submit "my job.ini" --every-step --shards 4 -o "$output" -- --time=10 2>&1; }

array=$(submit | tee /dev/stderr | sed -n 's/^Submitted 4 of 4 shards as job \([0-9]*\)\.$/\1/p')
await has_saved_work
scancel "${array}_2"
await queue_is_empty
[ ! -e "$output" ] || fail "an output was made without shard 2"
grep "shard 2 of 4 is missing" "$output.log" || fail "the merge did not name the missing shard"
"$bifsweep" show "$output"

submit | tee /dev/stderr | grep -c "^Submitted 1 of 4 shards" >/dev/null || fail "wrong shards redone"
await queue_is_empty
grep "^Resuming" ./*shard-2-of-4.h5.log || fail "the cancelled task started afresh"
submit | grep "already holds" || fail "the finished job was submitted again"

"$bifsweep" run "my job.ini" --quiet -o single.h5
cmp "$output" single.h5 || fail "the merged file differs from a single run's"

srun --ntasks=2 "$bifsweep" run "my job.ini" --shard auto --quiet -o ranks.h5
"$bifsweep" merge ranks.shard-{0,1}-of-2.h5 --quiet -o ranks.h5
cmp ranks.h5 single.h5 || fail "the shards of srun differ from a single run"
echo "submit and srun both gave the single run's bytes"

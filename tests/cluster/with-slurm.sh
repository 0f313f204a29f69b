#!/usr/bin/env bash
# Run a command beside a private one-node Slurm: with-slurm.sh COMMAND...
# The daemons live in a network namespace that has only loopback, and stop when the command ends.
set -euo pipefail

if [ "$(id -u)" != 0 ]; then
    echo "The private Slurm needs root on Debian or Ubuntu. Use a container or a virtual machine." >&2
    exit 1
fi
if [ "${1:-}" != --inside ]; then
    bash "$(dirname "$0")/../install-packages.sh" \
        slurmctld:slurmctld slurmd:slurmd sbatch:slurm-client munged:munge ip:iproute2
    exec unshare --net bash "$0" --inside "$@"
fi
shift
ip link set lo up
ip address add 127.0.0.2/8 dev lo  # with 127.0.0.1 alone, getaddrinfo takes IPv4 to be off

home=$(mktemp -d)
chmod 755 "$home"
stop() {
    if [ -s "$home/slurmctld.pid" ]; then timeout 10 scancel --user root || true; fi
    for daemon in slurmd slurmctld munged; do
        pid=$(cat "$home/$daemon.pid" 2>/dev/null) || continue
        kill "$pid" 2>/dev/null || continue
        timeout 10 tail --pid "$pid" --sleep-interval 0.2 -f /dev/null || kill -KILL "$pid" 2>/dev/null || true
    done
    rm -rf "$home"
}
trap stop EXIT

host=$(hostname -s)
mkdir "$home"/{state,spool,bin}
export SLURM_CONF=$home/slurm.conf NOISELENS_SLURM_JOBS=$home/jobs.txt
cat >"$SLURM_CONF" <<CONF
ClusterName=noiselens
SlurmctldHost=$host(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$home/munge.socket
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
JobCompType=jobcomp/filetxt
JobCompLoc=$NOISELENS_SLURM_JOBS
StateSaveLocation=$home/state
SlurmdSpoolDir=$home/spool
SlurmctldPidFile=$home/slurmctld.pid
SlurmdPidFile=$home/slurmd.pid
SlurmctldLogFile=$home/slurmctld.log
SlurmdLogFile=$home/slurmd.log
NodeName=$host NodeAddr=127.0.0.1 CPUs=4 RealMemory=16000
PartitionName=test Nodes=$host Default=YES State=UP
CONF

# Snakemake's jobs drop SLURM_CONF before they call srun, which would then ask DNS for its config.
printf '#!/bin/sh\nSLURM_CONF="%s" exec "%s" "$@"\n' "$SLURM_CONF" "$(command -v srun)" >"$home/bin/srun"
chmod +x "$home/bin/srun"
export PATH=$home/bin:$PATH

mungekey --create --keyfile "$home/munge.key"
munged --key-file "$home/munge.key" --socket "$home/munge.socket" --pid-file "$home/munged.pid" \
    --log-file "$home/munged.log" --seed-file "$home/munged.seed"
slurmctld
slurmd
for _ in $(seq 30); do
    if [ "$(sinfo --noheader --format %T)" = idle ]; then
        "$@"
        exit
    fi
    sleep 1
done
echo "The private Slurm did not start:" >&2
tail -n 20 "$home"/*.log >&2
exit 1

#!/usr/bin/env bash
# Usage: slurm.sh FOLDER COMMAND...
# Runs a command beside a one-node Slurm. The daemons live in private network, mount and process
# namespaces, so they listen on no real interface, change no real file, and end with the command.
set -euo pipefail
if [ $$ -ne 1 ]; then
  exec unshare --net --mount --pid --fork --kill-child --mount-proc bash "$0" "$@"
fi
state=$1
shift
ip link set lo up
ip address add 127.0.0.2/8 dev lo # Slurm's address lookups fail with 127.0.0.1 alone.
mkdir -p "$state"/{etc,controller,node}
host=$(hostname -s)
cat > "$state/etc/slurm.conf" <<CONF
ClusterName=test
SlurmctldHost=$host(127.0.0.1)
SlurmUser=root
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0
ReturnToService=2
MinJobAge=${MIN_JOB_AGE:-300}
JobCompType=jobcomp/filetxt
JobCompLoc=$state/jobs.txt
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldLogFile=$state/controller.log
SlurmdLogFile=$state/node.log
NodeName=$host NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=usual Nodes=ALL Default=YES State=UP
PartitionName=chosen Nodes=ALL State=UP
PartitionName=brief Nodes=ALL State=UP MaxTime=5
CONF
# Snakemake's executor drops SLURM_CONF, so the file must be in its usual place.
mount --bind "$state/etc" /etc/slurm
mount -t tmpfs -o mode=755 tmpfs /run
mkdir /run/munge
mungekey --create --keyfile /run/munge/key
munged --force --key-file /run/munge/key --log-file /run/munge/log --seed-file /run/munge/seed
slurmctld
slurmd
for _ in $(seq 100); do
  [ "$(sinfo --noheader --partition usual --format %t 2>/dev/null)" = idle ] && break
  sleep 0.2
done
status=0
"$@" || status=$?
scontrol show jobs --oneliner > "$state/shown.txt"
exit $status

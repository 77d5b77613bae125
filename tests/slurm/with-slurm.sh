#!/bin/bash
# with-slurm.sh COMMAND...: runs a command beside a real one-node Slurm. Needs root.
#
# The cluster has a network, a host name and process ids of its own. So it listens on a private loopback
# only, no job can reach a real cluster, and every daemon and job ends with the command.
set -euo pipefail

if (($$ != 1)); then
  exec unshare --net --uts --pid --mount-proc --kill-child "$0" "$@"
fi

hostname localhost
ip link set lo up
ip address add 127.0.0.2/8 dev lo # with 127.0.0.1 alone, getaddrinfo sees no IPv4

unset "${!SLURM_@}" "${!SBATCH_@}" "${!SRUN_@}" "${!SQUEUE_@}" MPIRUN
state=$(mktemp -d /tmp/ttdg-slurm.XXXXXX)
trap 'rm -rf "$state"' EXIT
chmod 755 "$state"
export SLURM_CONF=$state/slurm.conf OMPI_MCA_oob_tcp_if_include=lo
# shellcheck source=../support/environment.sh
source "$(dirname "$0")/../support/environment.sh"

# Four CPUs, whatever the machine has; short waits between scheduling passes and before a requeued job.
cat >"$SLURM_CONF" <<END
ClusterName=ttdg-test
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=$state/munge.socket,cred_expire=5
SlurmUser=root
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
SlurmctldLogFile=$state/slurmctld.log
SlurmdLogFile=$state/slurmd.log
TmpFS=$state
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0,bf_interval=1
SlurmdParameters=config_overrides
MinJobAge=3600
NodeName=localhost NodeAddr=127.0.0.1 CPUs=4
PartitionName=test Nodes=localhost Default=YES State=UP
END

mungekey --create --keyfile "$state/munge.key"
munged --force --key-file "$state/munge.key" --socket "$state/munge.socket" --pid-file "$state/munged.pid" \
  --log-file "$state/munged.log" --seed-file "$state/munged.seed"
slurmctld
slurmd

until [[ $(sinfo --noheader --format %T 2>/dev/null) == idle ]]; do
  if ((SECONDS > 60)); then
    tail "$state"/*.log >&2
    echo "Slurm did not start." >&2
    exit 1
  fi
  sleep 0.5
done
"$@"

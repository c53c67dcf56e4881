#!/bin/sh
# A Slurm of one node on loopback, for trying --executor slurm. It runs as you, and keeps all its state in FOLDER.
#
#   sh scripts/slurm.sh install
#   eval "$(sh scripts/slurm.sh start [FOLDER])"    # sets SLURM_CONF
#   sh scripts/slurm.sh stop [FOLDER]
set -eu
PATH=$PATH:/usr/sbin
folder=${2:-${TMPDIR:-/tmp}/systolith-slurm-$(id -u)}

fail() {
  echo "$*" >&2
  exit 1
}

install() {
  command -v slurmctld >/dev/null && command -v slurmd >/dev/null && command -v sbatch >/dev/null && return
  command -v apt-get >/dev/null || fail "This needs Debian's slurmctld, slurmd, slurm-client and munge."
  sudo=
  [ "$(id -u)" = 0 ] || sudo=sudo
  echo "Installing with ${sudo:+sudo }apt-get: slurmctld slurmd slurm-client munge" >&2
  $sudo apt-get update -qq
  $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends slurmctld slurmd slurm-client munge
}

# Only a process that names our folder is ours: a process id in an old file may have been given out again.
running() {
  pid=$(cat "$folder/$1.pid" 2>/dev/null) && grep -qaF "$folder/" "/proc/$pid/cmdline" 2>/dev/null
}

free_ports() {
  node -e '
    const servers = [0, 1].map(() => require("node:net").createServer().listen(0, "127.0.0.1"));
    setTimeout(() => { console.log(servers.map((server) => server.address().port).join(" ")); process.exit(); }, 50);'
}

configure() {
  ports=$(free_ports)
  cat >"$folder/slurm.conf" <<END
ClusterName=systolith
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=${ports% *}
SlurmdPort=${ports#* }
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthType=auth/munge
AuthInfo=socket=$folder/munge.socket
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool
SlurmctldPidFile=$folder/slurmctld.pid
SlurmdPidFile=$folder/slurmd.pid
SlurmctldLogFile=$folder/slurmctld.log
SlurmdLogFile=$folder/slurmd.log
MailProg=/bin/true
MpiDefault=none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1,max_array_tasks=${SLURM_ARRAY_SIZE:-1000}
SlurmdParameters=config_overrides
ReturnToService=2
NodeName=node NodeHostname=localhost NodeAddr=127.0.0.1 CPUs=$(nproc)
PartitionName=main Nodes=node Default=YES MaxTime=INFINITE State=UP
END
}

# The daemons listen on the address of the host's name, so they get a name of their own where that is allowed.
on_loopback() {
  if unshare --uts true 2>/dev/null; then
    unshare --uts sh -c 'hostname localhost && exec "$@"' sh "$@"
  elif getent ahostsv4 "$(hostname)" | head -n 1 | grep -q '^127\.0\.0\.1 '; then
    "$@"
  else
    unshare --user --map-current-user --keep-caps --uts sh -c 'hostname localhost && exec "$@"' sh "$@" ||
      fail "The host's name is not 127.0.0.1, and no namespace is allowed. Run this as root."
  fi
}

start() {
  if ! running slurmctld; then
    stop
    mkdir -m 700 "$folder"
    mkdir "$folder/state" "$folder/spool"
    configure
    (umask 077 && head -c 128 /dev/urandom >"$folder/munge.key")
    munged --force --key-file="$folder/munge.key" --socket="$folder/munge.socket" --pid-file="$folder/munged.pid" \
      --log-file="$folder/munged.log" --seed-file="$folder/munge.seed" 2>/dev/null
    on_loopback slurmctld -f "$SLURM_CONF" >&2
    on_loopback slurmd -N node -f "$SLURM_CONF" >&2
  fi
  for _ in $(seq 60); do
    if sinfo --noheader --format=%T 2>/dev/null | grep -Eqx 'idle|mixed|allocated'; then
      echo "export SLURM_CONF=$SLURM_CONF"
      return
    fi
    sleep 0.5
  done
  fail "Slurm did not come up. See the logs in $folder, and then run stop."
}

stop() {
  [ -e "$folder" ] || return 0
  [ -O "$folder" ] || fail "$folder belongs to another user."
  rmdir "$folder" 2>/dev/null && return
  grep -qsx ClusterName=systolith "$SLURM_CONF" || fail "$folder was not made by this script."
  if running slurmctld; then
    scancel --user="$(id -un)" || true
    for _ in $(seq 60); do [ -n "$(squeue --noheader 2>/dev/null)" ] && sleep 0.5 || break; done
  fi
  for daemon in slurmd slurmctld munged; do
    if running $daemon; then kill "$pid"; fi
    for _ in $(seq 100); do running $daemon && sleep 0.1 || break; done
  done
  rm -rf "$folder"
}

case $folder in
*[!A-Za-z0-9_./-]* | [!/]*) fail "FOLDER must be an absolute path of letters, digits and _./- alone, as slurm.conf needs." ;;
esac
export SLURM_CONF="$folder/slurm.conf"
case ${1:-} in
install | start | stop) "$1" ;;
*) fail "Usage: sh scripts/slurm.sh install | start [FOLDER] | stop [FOLDER]" ;;
esac

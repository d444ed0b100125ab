#!/usr/bin/env bash
# Runs a Slurm of its own, with its files in the folder $1, until standard input closes. Further
# arguments are added to slurm.conf as lines; one that names slurmdbd starts accounting, and a second
# cluster, far, on the same two nodes.
# Start it in new network, process and mount namespaces: no other cluster is then within reach,
# and every daemon and job ends with this script. Each node has its own host name and address.
set -euo pipefail
cd "$1"
host=$(hostname -s) net=10.77.0
ip link set lo up
ip link add switch up type bridge
ip address add $net.100/24 dev switch
printf '%s\n' "127.0.0.1 localhost" "$net.100 $host" "$net.1 n1" "$net.2 n2" > hosts
mount --bind hosts /etc/hosts
mount -t tmpfs none /run
mkdir state
cat > slurm.conf <<END
ClusterName=corruflow-test
SlurmctldHost=$host($net.100)
SlurmUser=root
AuthInfo=socket=$1/munge.socket
StateSaveLocation=$1/state
SlurmdSpoolDir=$1/spool-%n
SlurmctldPidFile=$1/slurmctld.pid
SlurmdPidFile=$1/%n.pid
SlurmctldLogFile=$1/slurmctld.log
SlurmdLogFile=$1/%n.log
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
MinJobAge=3600
KillWait=5
NodeName=n[1-2] CPUs=2 RealMemory=16000
PartitionName=usual Nodes=ALL Default=YES
PartitionName=chosen Nodes=ALL
$(printf '%s\n' "${@:2}")
END
printf 'CgroupPlugin=%s\n' "$(slurmd -V | grep -q ' 2[23]' && echo autodetect || echo disabled)" > cgroup.conf
export SLURM_CONF=$1/slurm.conf
(umask 077 && head -c 128 /dev/urandom > munge.key)
munged --force --key-file="$1/munge.key" --socket="$1/munge.socket" --pid-file="$1/munge.pid" \
    --log-file="$1/munge.log" --seed-file="$1/munge.seed"

if [[ $* == *slurmdbd* ]]; then
    database=(--no-defaults --user=root --datadir="$1/database")
    mariadb-install-db "${database[@]}" > database.log
    mariadbd "${database[@]}" --skip-grant-tables --bind-address=127.0.0.1 --socket="$1/database.socket" 2>> database.log &
    mariadb-admin --no-defaults --socket="$1/database.socket" --wait=30 ping >> database.log 2>&1
    (umask 077 && cat > slurmdbd.conf) <<END
DbdHost=localhost
AuthInfo=socket=$1/munge.socket
StorageType=accounting_storage/mysql
StorageHost=127.0.0.1
StorageUser=root
PidFile=$1/slurmdbd.pid
LogFile=$1/slurmdbd.log
END
    printf '%s\n' AccountingStorageHost=localhost "AccountingStoragePass=$1/munge.socket" >> slurm.conf
    slurmdbd
    for _ in {1..60}; do sacctmgr list cluster > /dev/null 2>&1 && break || sleep 0.5; done
fi

slurmctld
for number in 1 2; do
    node=n$number
    mkdir "spool-$node"
    ip netns add $node
    ip link add $node up master switch type veth peer name eth0 netns $node
    ip -n $node address add $net.$number/24 dev eth0
    ip -n $node link set eth0 up
    ip -n $node link set lo up
    nsenter --net=/run/netns/$node unshare --uts sh -c "hostname $node && slurmd -N $node"
done
if [[ $* == *slurmdbd* ]]; then
    mkdir -p far/state far/spool-n{1,2}
    cp cgroup.conf far
    sed -E "s|^ClusterName=.*|ClusterName=far|; /socket/! s|$1|$1/far|" slurm.conf > far/slurm.conf
    printf '%s\n' SlurmctldPort=6827 SlurmdPort=6828 >> far/slurm.conf
    export SLURM_CONF=$1/far/slurm.conf
    slurmctld
    for node in n1 n2; do
        nsenter --net=/run/netns/$node unshare --uts sh -c "hostname $node && slurmd -N $node"
    done
fi
echo ready
read -r || true

"""A real one-node Slurm, private to a temporary folder and bound to the loopback interface."""

import contextlib
import getpass
import ipaddress
import os
import secrets
import shutil
import socket
import tempfile
import unittest
from pathlib import Path

import harness

SEARCH_PATH = os.pathsep.join([os.environ["PATH"], "/usr/sbin"])
PROGRAMS = ("munged", "slurmctld", "slurmd", "sbatch", "scancel", "scontrol", "sinfo", "squeue",
            "srun")

# A requeued job is held back for cred_expire, which is two minutes by default.
CONFIGURATION = """\
ClusterName=test
SlurmctldHost={host}({address})
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthType=auth/munge
AuthInfo=socket={folder}/munge.socket,cred_expire=5
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
PlugStackConfig={folder}/plugstack.conf
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
MailProg=/bin/true
KillWait=2
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0,sched_min_interval=0
SlurmdParameters=config_overrides
NodeName={host} NodeAddr={address} CPUs=8 State=UNKNOWN
PartitionName=main Nodes=ALL Default=YES MaxTime=INFINITE State=UP
"""


def free_ports(address, count):
    with contextlib.ExitStack() as stack:
        return [stack.enter_context(socket.create_server((address, 0))).getsockname()[1]
                for _ in range(count)]


def loopback_address():
    """The daemons listen on the address of the host's name."""
    with contextlib.suppress(OSError):
        address = socket.gethostbyname(socket.gethostname())
        if ipaddress.ip_address(address).is_loopback:
            return address
    raise unittest.SkipTest("this host's name is not a loopback address, so Slurm would be exposed")


class Cluster:
    """Everything that it starts ends when `stack` closes."""

    def __init__(self, stack):
        missing = [name for name in PROGRAMS if not shutil.which(name, path=SEARCH_PATH)]
        if missing:
            raise unittest.SkipTest(f"no {missing[0]}; install slurmctld, slurmd and munge")
        if os.geteuid() != 0:
            raise unittest.SkipTest("slurmd needs root")
        address = loopback_address()
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="ramify-slurm-")))
        self.env = {"SLURM_CONF": str(folder / "slurm.conf"), "PATH": SEARCH_PATH}
        (folder / "slurm.conf").write_text(CONFIGURATION.format(
            host=socket.gethostname().split(".")[0], address=address, folder=folder,
            ports=free_ports(address, 2), user=getpass.getuser()))
        for name in ("state", "spool"):
            (folder / name).mkdir()
        (folder / "munge.key").touch(0o600)
        (folder / "munge.key").write_bytes(secrets.token_bytes(128))

        munge = stack.enter_context(harness.Job(
            ["munged", "--foreground", "--force",
             *(f"--{name}-file={folder}/munge.{name}" for name in ("key", "pid", "seed")),
             f"--socket={folder}/munge.socket"], self.env))
        munge.wait_until((folder / "munge.socket").exists)
        self.controller = stack.enter_context(harness.Job(["slurmctld", "-D", "-i"], self.env))
        node = stack.enter_context(harness.Job(["slurmd", "-D"], self.env))
        node.wait_until(lambda: self.ask("sinfo", "--noheader", "--format=%T") == "idle")
        stack.callback(self.drain)

    def ask(self, *command):
        return harness.execute(command, expect=None, env=self.env).stdout.strip()

    def states(self, job):
        return self.ask("squeue", "--noheader", "--array", "--states=all", f"--jobs={job}",
                        "--format=%T").split()

    def drain(self):
        self.ask("scancel", "--partition=main")
        self.controller.wait_until(lambda: not self.ask("squeue", "--noheader"))

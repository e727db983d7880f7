"""Two nodes for a test: network namespaces with their own host names, joined by a veth pair.

Both belong to a user namespace, so the test needs no root and cannot touch the machine's network.
"""

import contextlib
import json
import shutil
import tempfile
import unittest
from pathlib import Path

import harness

OWN = ("--net", "--uts", "--mount")
ADDRESSES = ("10.77.0.1", "10.77.0.2")
SEARCH_PATH = harness.environment()["PATH"] + ":/usr/sbin:/sbin"


def inside(node):
    return ["nsenter", "--target", str(node.process.pid), "--user", *OWN, "--preserve-credentials"]


def ip(node, words):
    command = [*inside(node), shutil.which("ip", path=SEARCH_PATH), *words.split()]
    return harness.execute(command).stdout


class TwoNodes(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        for program in ("ip", "unshare", "nsenter"):
            if not shutil.which(program, path=SEARCH_PATH):
                raise unittest.SkipTest(f"{program} is missing (Debian: iproute2, util-linux)")
        cls.stack = contextlib.ExitStack()
        cls.addClassCleanup(cls.stack.close)
        cls.folder = Path(cls.stack.enter_context(tempfile.TemporaryDirectory(prefix="ramify-")))
        try:
            cls.near = cls.make_node("near", ["unshare", "--user", "--map-root-user"])
            far = cls.make_node("far", [*inside(cls.near), "unshare"])
            ip(cls.near, f"link add cable type veth peer name cable netns {far.process.pid}")
        except AssertionError as error:
            raise unittest.SkipTest(f"cannot make network namespaces here: {error}")
        for node, address in zip((cls.near, far), ADDRESSES):
            ip(node, f"address add {address}/24 dev cable")
            ip(node, "link set cable up")
            ip(node, "link set lo up")
        for node in (cls.near, far):
            node.wait_until(lambda: "state UP" in ip(node, "link show cable"))
        # Stands in for ssh: drops the options and the host, and runs the rest on the far node.
        cls.agent = cls.folder / "agent"
        cls.agent.write_text('#!/bin/sh\nwhile [ "${1#-}" != "$1" ]; do shift; done; shift\n'
                             f'exec nsenter --target {far.process.pid} -n -u -m sh -c "$*"\n')
        cls.agent.chmod(0o755)

    @classmethod
    def make_node(cls, name, unshare):
        # UCX, which MPICH uses, looks for the node's devices in /sys.
        hold = f"mount -t sysfs sysfs /sys; hostname {name} && echo ready && exec sleep 3600"
        node = cls.stack.enter_context(harness.Job([*unshare, *OWN, "sh", "-c", hold]))
        node.wait_until(lambda: "ready" in node.output()[0])
        return node

    def bytes_crossed(self):
        [link] = json.loads(ip(self.near, "-json -statistics link show cable"))
        return link["stats64"]["rx"]["bytes"] + link["stats64"]["tx"]["bytes"]

    def start(self, near, far, *command, env=None):
        hosts = f"{ADDRESSES[0]}:{near},{ADDRESSES[1]}:{far}"
        if harness.is_open_mpi():
            options = ["--host", hosts, "--bind-to", "none", "--mca", "plm_rsh_agent", self.agent]
        else:
            options = ["-hosts", hosts, "-iface", "cable", "-launcher-exec", self.agent]
        env = {"TMPDIR": str(self.folder), "OMPI_MCA_btl": "self,vader,tcp",
               "OMPI_MCA_btl_tcp_if_include": "cable", "OMPI_MCA_oob_tcp_if_include": "cable",
               "UCX_TLS": "self,tcp", "UCX_NET_DEVICES": "cable", **(env or {})}
        return harness.Job([*inside(self.near), *harness.launcher(near + far), *options, *command],
                           env=env)

    def launch(self, near, far, *command):
        with self.start(near, far, *command) as job:
            return job.finish()

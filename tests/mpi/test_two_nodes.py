"""Runs across two nodes: network namespaces with their own host names, joined by a veth pair.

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
PHOLD = ("--lps", 64, "--population", 4, "--remote", 0.5, "--end", 60)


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

    def launch(self, near, far, *command):
        hosts = f"{ADDRESSES[0]}:{near},{ADDRESSES[1]}:{far}"
        if harness.is_open_mpi():
            options = ["--host", hosts, "--bind-to", "none", "--mca", "plm_rsh_agent", self.agent]
        else:
            options = ["-hosts", hosts, "-iface", "cable", "-launcher-exec", self.agent]
        env = {"TMPDIR": str(self.folder), "OMPI_MCA_btl": "self,vader,tcp",
               "OMPI_MCA_btl_tcp_if_include": "cable", "OMPI_MCA_oob_tcp_if_include": "cable",
               "UCX_TLS": "self,tcp", "UCX_NET_DEVICES": "cable"}
        return harness.execute([*inside(self.near), *harness.launcher(near + far), *options,
                                *command], env=env)

    def probe(self, near, far, what):
        result = self.launch(near, far, harness.BUILD / "tests" / "transport" / "probe", what)
        return [json.loads(line) for line in result.stdout.splitlines()]

    def test_ranks_know_their_node(self):
        nodes = {fact["rank"]: fact["node"] for fact in self.probe(2, 2, "facts")}
        self.assertEqual(nodes, {0: 0, 1: 0, 2: 2, 3: 2})

    def test_shared_memory_and_tcp_serve_one_rank_together(self):
        before = self.bytes_crossed()
        self.assertEqual(self.probe(2, 1, "order"), [{"right": 6000, "sent": 3000}] * 3)
        self.assertGreater(self.bytes_crossed() - before, 4 * 3000 * 2000)

    def test_every_mode_gives_the_sequential_digest(self):
        expected = harness.run("phold", *PHOLD).digest
        stats = self.folder / "stats.json"
        for mode in (*harness.PARALLEL_MODES, "replica"):
            with self.subTest(mode):
                before = self.bytes_crossed()
                result = self.launch(2, 2, harness.binary("phold"), *PHOLD, "--sync", mode,
                                     "--stats", stats)
                self.assertEqual(result.digest, expected)
                remote = json.loads(stats.read_text())["messages"]["remote_events"]
                self.assertGreater(remote, 1000)
                self.assertGreater(self.bytes_crossed() - before, 8 * remote)

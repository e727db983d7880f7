"""The real transport and the placement of ranks, through tests/transport/probe.c."""

import json
import os
import unittest

import harness

PROBE = harness.BUILD / "tests" / "transport" / "probe"
ROUTES = {
    "shared memory": {},
    "point to point": {"RAMIFY_SHARED_MEMORY": "0"},
    "TCP": {"RAMIFY_SHARED_MEMORY": "0", "OMPI_MCA_btl": "self,tcp",
            "OMPI_MCA_btl_tcp_if_include": "lo"},
    "no room to share": {"OMPI_MCA_osc_sm_backing_directory": os.devnull},
}
CPUS = sorted(os.sched_getaffinity(0))


def probe(ranks, *arguments, env=None, cpus=None):
    confine = ["taskset", "-c", ",".join(map(str, cpus))] if cpus else []
    result = harness.execute([*harness.launcher(ranks), *confine, PROBE, *arguments], env=env)
    return [json.loads(line) for line in result.stdout.splitlines()]


def facts(ranks, **options):
    return sorted(probe(ranks, "facts", **options), key=lambda fact: fact["rank"])


class Messages(unittest.TestCase):
    def test_each_pair_keeps_its_order(self):
        for route, env in ROUTES.items():
            with self.subTest(route):
                self.assertEqual(probe(3, "order", env=env), [{"right": 6000, "sent": 3000}] * 3)

    def test_a_lagging_receiver_congests_the_sender_until_it_catches_up(self):
        for route, env in ROUTES.items():
            with self.subTest(route):
                first, second = probe(2, "pressure", harness.scratch(self) / "flag", env=env)
                counts = {**first, **second}
                self.assertEqual(counts["received"], counts["sent"])
                self.assertTrue(1000 < counts["sent"] < 20000, counts)

    def test_closing_with_messages_in_flight_ends_cleanly(self):
        for route, env in ROUTES.items():
            with self.subTest(route):
                self.assertEqual(probe(3, "abandon", env=env), [{"sent": 3000}] * 3)


class Placement(unittest.TestCase):
    def two_cpus(self):
        if len(CPUS) < 2:
            self.skipTest("needs two CPUs")
        return CPUS[:2]

    def test_a_lone_run_keeps_all_its_cpus(self):
        [alone] = facts(None)
        self.assertEqual((alone["size"], alone["oversubscribed"], alone["cpus"]), (1, 0, CPUS))

    def test_unbound_ranks_divide_their_cpus_and_memory(self):
        cpus = self.two_cpus()
        ranks = facts(2, cpus=cpus)
        self.assertEqual([rank["cpus"] for rank in ranks], [cpus[:1], cpus[1:]])
        [alone] = facts(None)
        for rank in ranks:
            self.assertEqual((rank["node"], rank["oversubscribed"], rank["memory"]),
                             (0, 0, alone["memory"] // 2))

    def test_binding_can_be_turned_off(self):
        cpus = self.two_cpus()
        ranks = facts(2, cpus=cpus, env={"RAMIFY_BIND": "0"})
        self.assertEqual([rank["cpus"] for rank in ranks], [cpus] * 2)

    def test_too_many_ranks_for_the_granted_cpus_stay_unbound(self):
        for count, cpus in ((2, CPUS[-1:]), (3, CPUS[:2])):
            with self.subTest(count):
                ranks = facts(count, cpus=cpus)
                self.assertEqual([(rank["oversubscribed"], rank["cpus"]) for rank in ranks],
                                 [(1, cpus)] * count)

    def test_a_launch_that_mpi_cannot_see_is_refused(self):
        result = harness.execute([PROBE, "facts"], env={"SLURM_STEP_NUM_TASKS": "4"}, expect=2)
        self.assertIn("srun --mpi=pmix", result.stderr)

"""The supply chain keeps its accounts, and its scenarios share what they should."""

import unittest

import outcomes

POLICIES = [f"policy={name}" for name in ("normal", "overtime", "subcontract", "expand")]


def run(*arguments, **where):
    return outcomes.run("supply-chain", "costs", *arguments, **where)


class Accounts(unittest.TestCase):
    def test_records_add_up_to_the_metrics(self):
        result, rows = run("--check")
        outcome = outcomes.by_scenario(result, rows)
        self.assertEqual(sorted(outcome), sorted(POLICIES))
        for name, (_, _, metrics, orders) in outcome.items():
            with self.subTest(name=name):
                numbers = sorted(int(order["order"]) for order in orders)
                self.assertEqual(numbers, list(range(len(orders))))
                total = sum(int(order["extra_cost"]) for order in orders)
                self.assertGreater(total, 0)
                self.assertEqual(metrics["extra_cost_per_year"], total)
                self.assertAlmostEqual(metrics["extra_cost_per_order"], total / len(orders))
                self.assertEqual(metrics["late_orders"],
                                 sum(order["days_late"] != "0" for order in orders))

    def test_every_policy_but_normal_pays_to_be_less_late(self):
        outcome = outcomes.by_scenario(*run())
        late = {name: outcome[name][2]["late_orders"] for name in POLICIES}
        premium = {name: sum(int(order["extra_cost"]) - int(order["penalty"])
                             for order in outcome[name][3]) for name in POLICIES}
        self.assertEqual(premium[POLICIES[0]], 0)
        for name in POLICIES[1:]:
            self.assertGreater(premium[name], 0, name)
            self.assertLess(late[name], late[POLICIES[0]], name)

    def test_no_large_order_means_no_decision(self):
        self.assertEqual(list(outcomes.scenarios(run("--large-order-day", 361)[0])), ["base"])

    def test_work_changes_nothing(self):
        self.assertEqual(run("--work-us", 2)[0].digest, run()[0].digest)


class Cloning(unittest.TestCase):
    def test_scenarios_equal_plain_runs(self):
        outcomes.check_cloning(self, "supply-chain", "costs", [], POLICIES)

    def test_replicas_give_the_sequential_digest(self):
        expected = run()[0].digest
        for ranks in (2, 4, 6):
            with self.subTest(ranks=ranks):
                self.assertEqual(run(sync="replica", ranks=ranks)[0].digest, expected)

    def types(self, *arguments, **where):
        result, _ = run("--large-order-day", 80, *arguments, **where)
        return {kind["name"]: kind for kind in result.stats["lp_types"]}

    def test_agents_stay_shared_and_transport_splits_late(self):
        for sync, ranks in (("sequential", 1), ("cmb", 2), ("timewarp", 3)):
            with self.subTest(sync=sync):
                types = self.types(sync=sync, ranks=ranks)
                self.assertEqual(types["agent"]["clones"], 0)
                self.assertIsNone(types["agent"]["first_clone"])
                self.assertGreaterEqual(types["factory"]["clones"], len(POLICIES) - 1)
                self.assertEqual(types["factory"]["first_clone"], 80.25)
                self.assertGreater(types["transport"]["clones"], 0)
                self.assertGreater(types["transport"]["first_clone"], 80.25)

    def test_transport_is_shared_while_an_expansion_is_built(self):
        types = self.types("--choose", "policy=normal,expand")
        self.assertGreater(types["transport"]["first_clone"], 80 + 15)

    def test_entire_cloning_copies_the_agents_too(self):
        self.assertGreater(self.types("--cloning", "entire")["agent"]["clones"], 0)

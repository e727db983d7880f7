"""A few cases of the differential test on real ranks. scripts/soak runs more."""

import shlex
import unittest

import harness


class Differential(unittest.TestCase):
    def test_random_models_agree_with_the_reference(self):
        launcher = shlex.join(harness.launcher(2)[:-2])
        program = harness.BUILD / "tests" / "differential" / "differential"
        result = harness.execute([program, "--count=10", "--launcher", launcher], timeout=600)
        self.assertIn("10 seeds from 0, 0 failed", result.stdout)

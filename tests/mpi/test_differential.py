"""A few cases of the differential test on real ranks. scripts/soak runs more."""

import re
import shlex
import unittest

import harness

PROGRAM = harness.BUILD / "tests" / "differential" / "differential"


class Differential(unittest.TestCase):
    def agree(self, *options, launched=True):
        launcher = ["--launcher", shlex.join(harness.launcher(2)[:-2])] if launched else []
        env = {"OMPI_MCA_odls_base_sigkill_timeout": "0", "TMPDIR": str(harness.scratch(self))}
        return harness.execute([PROGRAM, *options, *launcher], timeout=600, env=env).stdout

    def test_random_models_agree_with_the_reference(self):
        self.assertIn("10 seeds from 0, 0 failed", self.agree("--count=10"))

    def test_models_that_crash_agree_with_it_too(self):
        """The simulated network picks cases that have both crashes and rollbacks."""
        cases = ([f"--from={seed}", "--features=none,timewarp,heap,payload,decide,crash",
                  "--verbose"] for seed in range(500))
        for _ in range(2):
            case = next(case for case in cases if re.search(
                r"undone in.*crashed with", self.agree(*case, launched=False), re.DOTALL))
            self.assertIn("crashed with", self.agree(*case))

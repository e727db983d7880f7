"""Runs one unittest file and reports each case in the Test Anything Protocol."""

import importlib
import sys
import unittest
from pathlib import Path


class TapResult(unittest.TestResult):
    def __init__(self):
        super().__init__()
        self.count = 0

    def report(self, verdict, test, note=""):
        self.count += 1
        name = " ".join(test.id().replace("#", "").split())
        print(f"{verdict} {self.count} - {name}{note}", flush=True)

    def addSuccess(self, test):
        self.report("ok", test)

    def addSkip(self, test, reason):
        self.report("ok", test, " # SKIP " + " ".join(reason.split()))

    def addError(self, test, err):
        super().addError(test, err)
        self.report("not ok", test)
        for line in self.errors[-1][1].splitlines():
            print("#", line)

    addFailure = addError
    addExpectedFailure = addError

    def addUnexpectedSuccess(self, test):
        self.report("not ok", test)

    def addSubTest(self, test, subtest, err):
        if err is not None:
            self.addError(subtest, err)


def main():
    path = Path(sys.argv[1]).resolve()
    sys.path[:0] = [str(path.parent), str(Path(__file__).resolve().parents[1] / "mpi")]
    suite = unittest.defaultTestLoader.loadTestsFromModule(importlib.import_module(path.stem))
    if suite.countTestCases() == 0:
        sys.exit(f"{path} holds no test")
    result = TapResult()
    suite.run(result)
    print(f"1..{result.count}")


if __name__ == "__main__":
    main()

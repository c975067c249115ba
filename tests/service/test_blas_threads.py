"""`serve` and `worker` keep BLAS to one thread."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(
    sys.platform != "linux" or len(os.sched_getaffinity(0)) < 2,
    reason="counting BLAS's threads needs Linux and 2 cores",
)

# With no settings the command stops at once, after its imports. Any further thread is then BLAS's.
COUNT_THREADS = """
import contextlib, os, runpy
with contextlib.suppress(SystemExit):
    runpy.run_module("bot", run_name="__main__")
import numpy
numpy.ones((500, 500)) @ numpy.ones((500, 500))
print(len(os.listdir("/proc/self/task")))
"""


@pytest.mark.parametrize(
    ("command", "variables", "is_one"),
    [
        ("serve", {}, True),
        ("worker", {"OMP_NUM_THREADS": ""}, True),
        ("serve", {"OMP_NUM_THREADS": "2"}, False),
        ("serve", {"OPENBLAS_NUM_THREADS": "2"}, False),
    ],
)
def test_blas_has_one_thread_unless_the_operator_says_otherwise(tmp_path, command, variables, is_one):
    environment = variables | {"PYTHONPATH": str(Path(__file__).parents[2])}
    threads = subprocess.check_output([sys.executable, "-c", COUNT_THREADS, command], cwd=tmp_path, env=environment)
    assert (int(threads) == 1) == is_one

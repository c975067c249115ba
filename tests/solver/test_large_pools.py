"""The search past the reach of brute force: seeds, deadlines, threads and the compiled code's cache."""

import importlib.util
import itertools
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numba
import numpy as np
import pytest

from engine.matching.solver import annealing, partition, solve
from tests.solver import brute


@pytest.fixture
def little_effort(monkeypatch):
    monkeypatch.setattr(annealing.Annealing, "_usual_effort", lambda self: (1, 2e7))


@pytest.mark.usefixtures("little_effort")
@pytest.mark.parametrize("objective", ["sum", "min"])
def test_two_thousand_people_under_every_kind_of_constraint(objective):
    rng = np.random.default_rng(0)
    problem = {
        "weights": rng.normal(size=(2_000, 2_000)),
        "teams": 500,
        "min_size": 4,
        "max_size": 4,
        "objective": objective,
        "apart": [(100 + rng.choice(1_900, 2, replace=False)).tolist() for _ in range(5_000)],
        "together": [(i, i + 1) for i in range(0, 100, 2)],
        "spread": {"role": [i % 3 for i in range(2_000)]},
    }
    result = partition(**problem)
    assert brute.keeps(problem, result.labels.tolist())
    assert result.value == pytest.approx(brute.value(problem, result.labels.tolist()))
    assert result.value > brute.value(problem, [i // 4 for i in range(2_000)]) + 400


@pytest.mark.usefixtures("little_effort")
@pytest.mark.parametrize(("objective", "count", "best"), [("sum", 800, 2_400), ("min", 120, 30)])
def test_planted_teams_are_recovered(objective, count, best):
    hidden = np.random.default_rng(0).permutation(count) // 4
    assert partition(hidden[:, None] == hidden, count // 4, 4, 4, objective).value == best


@pytest.mark.parametrize("options", [{}, {"objective": "min", "apart": [(0, 1)], "spread": ["a", "b", "c"] * 6}])
def test_a_seed_gives_the_same_teams_even_in_threads(options):
    weights = np.random.default_rng(0).integers(2, size=(18, 18))

    def teams(seed):
        return tuple(partition(weights, 6, max_size=3, seed=seed, **options).labels)

    with ThreadPoolExecutor(3) as pool:
        first, again, other = pool.map(teams, [7, 7, 8])
    assert first == again != other


@pytest.mark.parametrize("count", [8, 40])
def test_the_seed_decides_among_equally_good_teams(count):
    labels = [partition(np.ones((count, count)), 4, max_size=count // 4, seed=seed).labels for seed in range(5)]
    assert len({(each[:, None] == each).tobytes() for each in labels}) > 2


@pytest.mark.parametrize("objective", ["sum", "min"])
def test_the_search_uses_its_time_and_stops_at_the_limit(monkeypatch, objective):
    """On a made-up clock, which gains 10 ms whenever it is read."""
    clock = (tick / 100 for tick in itertools.count())
    for module in (solve, annealing):
        monkeypatch.setattr(module, "monotonic", lambda: next(clock))
    result = partition(np.random.default_rng(0).normal(size=(200, 200)), 50, 4, 4, objective, time_limit=2)
    assert 1.8 < next(clock) < 2.1
    assert np.bincount(result.labels).tolist() == [4] * 50


def test_a_small_pool_does_not_wait_for_a_distant_limit():
    weights = np.random.default_rng(0).normal(size=(16, 16))
    best = partition(weights, 4, max_size=4, exact=True).value
    assert partition(weights, 4, max_size=4, time_limit=1e9).value == pytest.approx(best)


def test_no_time_at_all_still_keeps_the_constraints():
    problem = {"weights": np.tri(60), "teams": 15, "max_size": 4, "apart": [range(15)], "together": [(20, 21, 22)]}
    assert brute.keeps(problem, partition(**problem, time_limit=0).labels.tolist())


def test_kernels_run_with_nowhere_to_cache_them(tmp_path, monkeypatch):
    source = tmp_path / "doubling.py"
    source.write_text("from engine.matching.solver.compiled import kernel\n@kernel\ndef double(x):\n    return 2 * x\n")
    (tmp_path / "__pycache__").touch()  # a file in the folder's place stops even root
    for name in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, str(source))
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    spec = importlib.util.spec_from_file_location("doubling", source)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    assert module.double(21) == 42
    assert module.double.stats.cache_path is None


def test_the_engine_and_the_chart_load_with_no_writable_package_folder_or_home(tmp_path):
    root, home = Path(__file__).parents[2], tmp_path / "home"
    shutil.copytree(root / "engine", tmp_path / "engine", ignore=shutil.ignore_patterns("__pycache__"))
    sources = [path.relative_to(tmp_path) for path in tmp_path.rglob("*.py")]
    for blocked in (home, *(tmp_path / source.parent / "__pycache__" for source in sources)):
        blocked.touch()  # a file in the folder's place stops even root
    modules = [".".join(source.with_suffix("").parts).removesuffix(".__init__") for source in sources]
    code = f"import bot.coaching.chart, {', '.join(modules)}; print(engine.__file__)"
    environment = {"HOME": str(home), "PYTHONPATH": os.pathsep.join([str(tmp_path), str(root)])}
    found = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, env=environment, text=True)
    assert Path(found.strip()).is_relative_to(tmp_path)

"""Measures generated boards: agreement with free-association norms, evenness and time. See docs/boards.md."""

import argparse
import json
import re
import time
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np

from bot.game.generator.associations import Associations, load_associations
from bot.game.generator.compose import Board, compose_boards
from bot.game.generator.difficulty import expected_score
from bot.resources import CONFIG

Norms = dict[str, set[str]]


def read_norms(paths: list[Path]) -> Norms:
    """Reads lines that begin with a cue and a response, split by a comma or a tab."""
    norms: Norms = defaultdict(set)
    for path in paths:
        raw = path.read_bytes()
        # Only plain English words are compared, so the legacy bytes in the published files do not matter.
        text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", errors="replace")
        for line in text.lower().splitlines():
            cue, *rest = (field.strip().strip('"').strip() for field in re.split("[,;\t]", line))
            if cue and rest and rest[0]:
                norms[cue].add(rest[0])
    return dict(norms)


def agreement(boards: list[Board], norms: Norms) -> str:
    """The share of answers that people gave, spelt exactly so, for the clues that the norms cover."""
    tallies: dict[str, list[bool]] = defaultdict(list)
    for board in boards:
        for clue in sorted(board.keys() & norms.keys()):
            tallies[clue] += [answer in norms[clue] for answer in board[clue]]
    if not tallies:
        return "no clue is a cue in the norms"
    hits, totals = np.array([(sum(found), len(found)) for found in tallies.values()]).T
    # Clues recur from seed to seed, so it is clues that are resampled.
    draws = np.random.default_rng(0).integers(len(hits), size=(2000, len(hits)))
    low, high = np.percentile(hits[draws].sum(axis=1) / totals[draws].sum(axis=1), [2.5, 97.5])
    share = hits.sum() / totals.sum()
    return f"{share:.1%} (95% interval {low:.0%} to {high:.0%}) of {totals.sum()} answers to {len(hits)} clues"


def evenness(boards: list[Board], associations: Associations) -> str:
    rows, fit = {word: row for row, word in enumerate(associations.words)}, associations.fit
    rng = np.random.default_rng(0)
    scores = []
    for board in boards:
        cells = np.ix_([rows[clue] for clue in board], [rows[word] for words in board.values() for word in words])
        owners = np.repeat(np.arange(len(board)), [len(words) for words in board.values()])
        scores.append(expected_score(fit[cells], owners, rng, plays=2000))
    return f"mean {np.mean(scores):.2f}, SD {np.std(scores):.2f}, {min(scores):.2f} to {max(scores):.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("norms", type=Path, nargs="+", help="files whose lines begin with a cue and a response")
    parser.add_argument("--seeds", type=int, nargs="+", default=[101, 102, 103, 104, 105])
    arguments = parser.parse_args()
    norms = read_norms(arguments.norms)

    def generate(associations: Associations) -> list[Board]:
        runs = (compose_boards(associations, 100, np.random.default_rng(seed)) for seed in arguments.seeds)
        return [board for run in runs for board in run]

    started = time.process_time()
    associations = load_associations()
    loaded = time.process_time()
    fresh = generate(associations)
    each = (time.process_time() - loaded) / len(arguments.seeds)
    print(f"CPU seconds: {loaded - started:.1f} to load, then {each:.1f} for 100 boards")

    shipped = json.loads((CONFIG / "boards.json").read_text(encoding="utf-8"))["data"]
    unscreened = generate(replace(associations, misfits=set()))
    for name, boards in {"fresh": fresh, "fresh, misfits allowed": unscreened, "shipped": shipped}.items():
        print(f"{name}\n  in the norms: {agreement(boards, norms)}")
        print(f"  simulated score: {evenness(boards, associations)}")


if __name__ == "__main__":
    main()

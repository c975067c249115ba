import json
import math
import sys

import numpy as np
import pytest

from benchmarks.boards import agreement, read_norms
from bot.cli.boards import generate
from bot.errors import Refusal
from bot.game.generator import sources
from bot.game.generator.associations import Associations
from bot.game.generator.compose import compose_boards
from bot.game.generator.difficulty import expected_score
from bot.game.generator.groups import compare_groups, find_groups
from bot.game.generator.stems import share_stem
from tests.boards.rules import assert_plain_rules

WORDS = ["ocean", "wave", "salt", "guitar", "string", "chord"]
GROUPS = [(0, [1, 2]), (3, [4, 5])]


def two_topics(misfits=()):
    similarity = np.zeros((6, 6))
    for clue, (first, second) in GROUPS:
        similarity[clue, [first, second]] = similarity[[first, second], clue] = 9, 8
    return Associations(WORDS, similarity, np.zeros((6, 6)), np.zeros((6, 6), dtype=bool), set(misfits))


def test_shipped_boards_keep_the_rules(shipped):
    assert_plain_rules(shipped)


def test_shipped_boards_last_five_seasons(shipped):
    """Eleven rounds and two for practice, five times over."""
    assert len({json.dumps(board, sort_keys=True) for board in shipped}) >= 5 * (11 + 2)


@pytest.mark.parametrize(
    "pair",
    ["rain rain", "rain rainbow", "bake baking", "poet poem", "hot heat", "frozen freezer", "football baseball"],
)
def test_words_that_share_a_stem(pair):
    assert share_stem(*pair.split())
    assert share_stem(*reversed(pair.split()))


@pytest.mark.parametrize("pair", ["cat kitten", "sea ocean", "station nation", "sun star"])
def test_words_that_share_none(pair):
    assert not share_stem(*pair.split())


def test_guessing_scores_chance():
    """Two clues of 3 and two of 2 among ten words: 2 * 9/10 + 2 * 4/10."""
    owners = np.repeat(range(4), [3, 3, 2, 2])
    score = expected_score(np.zeros((4, 10)), owners, np.random.default_rng(0), plays=20_000)
    assert score == pytest.approx(2.6, abs=0.05)


def test_one_rival_wins_as_often_as_the_normal_curve_says():
    """A lead of 2 against two errors of SD 2 holds with probability Φ(1/√2), for each of two clues."""
    score = expected_score(2 * np.eye(2), np.arange(2), np.random.default_rng(0), plays=20_000)
    assert score == pytest.approx(1 + math.erf(0.5), abs=0.02)


def test_groups_hold_a_clues_best_answers():
    assert find_groups(two_topics(), [2, 3]) == GROUPS


def test_a_misfit_or_a_derived_word_is_no_answer():
    associations = two_topics(misfits={("ocean", "salt")})
    assert find_groups(associations, [2]) == GROUPS[1:]
    associations.derived[4, 3] = True
    assert find_groups(associations, [2]) == []


@pytest.mark.parametrize(
    ("source", "cells", "value"),
    [("similarity", (3, 1), 7), ("evidence", (3, 1), 0.2), ("similarity", ([4, 5], 1), 6)],
    ids=["nearly as good for the rival", "tied to the rival in WordNet", "at home among the rival's answers"],
)
def test_an_answer_that_suits_another_clue_keeps_the_two_apart(source, cells, value):
    associations = two_topics()
    assert compare_groups(associations, GROUPS)[0].tolist() == [[False, True], [True, False]]
    getattr(associations, source)[cells] = value
    assert not compare_groups(associations, GROUPS)[0].any()


def test_too_few_words_are_refused():
    with pytest.raises(Refusal, match="only 0 fair boards"):
        compose_boards(two_topics(), 1, np.random.default_rng(0))


def test_a_missing_package_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "wn", None)
    monkeypatch.setitem(sys.modules, "wordllama", None)
    with pytest.raises(Refusal, match=r"package wn\b.*\[boards\]"):
        generate(count=1, seed=0)
    with pytest.raises(Refusal, match=r"package wordllama.*\[boards\]"):
        sources.load_embedder()


def test_a_wn_without_wordnet_is_named(monkeypatch, tmp_path):
    (tmp_path / "wn").mkdir()
    (tmp_path / "wn" / "__init__.py").touch()
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(Refusal, match=r"wn 0\.0\.23"):
        sources.wordnet_folder()


def test_a_word_list_edited_on_windows_is_read(monkeypatch, tmp_path):
    words = sources.read_words()
    monkeypatch.setattr(sources, "WORD_LIST", tmp_path / "words.txt")
    sources.WORD_LIST.write_text(" \r\n\r\n".join(reversed(words * 2)).upper(), encoding="utf-8-sig")
    assert sources.read_words() == words


@pytest.mark.parametrize(
    ("content", "cause"), [(b"", "too few"), (b"pear\n<!channel>", "<!channel>"), ("pear".encode("utf-16"), "UTF-8")]
)
def test_a_bad_word_list_is_refused(monkeypatch, tmp_path, content, cause):
    monkeypatch.setattr(sources, "WORD_LIST", tmp_path / "words.txt")
    sources.WORD_LIST.write_bytes(content)
    with pytest.raises(Refusal, match=rf"words\.txt.*{cause}"):
        sources.read_words()


def test_the_benchmark_counts_only_clues_that_the_norms_cover(tmp_path):
    norms = tmp_path / "made-up.csv"
    norms.write_text("OCEAN, WAVE, YES\nOCEAN, BLUE, YES\n")
    board = {"ocean": ["wave", "salt"], "guitar": ["string", "chord"]}
    assert agreement([board], read_norms([norms])).startswith("50.0% ")

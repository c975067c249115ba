"""Reads what WordNet says about a list of words. The file formats are those of wndb(5) and senseidx(5)."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

_FILES = {"n": "noun", "v": "verb", "a": "adj", "s": "adj", "r": "adv"}
_FILES_BY_NUMBER = dict(zip("12345", ("noun", "verb", "adj", "adv", "adj"), strict=True))
_DERIVED = {"+", "\\", "<"}

_Key = tuple[str, str]  # a synset's file and offset


@dataclass(frozen=True)
class Sense:
    """One meaning of a word. `weight` is its share of the word's uses."""

    key: _Key
    weight: float
    definition: str
    neighbours: frozenset[_Key]  # its kinds, parts, opposites and the like


@dataclass(frozen=True)
class WordNet:
    senses: dict[str, list[Sense]]
    derivations: set[tuple[str, str]]  # such as (speak, speech)
    compounds: set[tuple[str, str]]  # such as (fire, alarm)


def read_wordnet(folder: Path, words: list[str]) -> WordNet:
    lines = {(name, line[:8]): line for name in set(_FILES.values()) for line in _lines(folder / f"data.{name}")}
    known = set(words)
    uses: dict[str, dict[_Key, float]] = defaultdict(dict)
    compounds = set()
    for line in _lines(folder / "index.sense"):
        sense_key, offset, rank, count = line.split()
        word, _, details = sense_key.partition("%")
        key = _FILES_BY_NUMBER[details[0]], offset
        if word in known and word in _lemmas(lines[key]):  # case matters: Turkey is not a sense of turkey
            # Many everyday words were never counted; their senses are still listed commonest first.
            uses[word][key] = int(count) + (3 if key[0] == "noun" else 1) / int(rank) ** 2
        first, _, second = word.partition("_")
        if first in known and second in known:
            compounds.add((first, second))

    senses: dict[str, list[Sense]] = {word: [] for word in words}
    derivations = set()
    for word, counts in uses.items():
        for key, times in counts.items():
            pointers = list(_pointers(lines[key]))
            neighbours = frozenset(target for symbol, target, _, _ in pointers if symbol not in _DERIVED)
            definition = lines[key].partition("|")[2].partition('"')[0].strip(" ;")
            senses[word].append(Sense(key, times / sum(counts.values()), definition, neighbours))
            derivations |= {
                (_lemmas(lines[key])[source], _lemmas(lines[target])[lemma])
                for symbol, target, source, lemma in pointers
                if symbol in _DERIVED
            }
    return WordNet(senses, derivations, compounds)


def _lines(path: Path) -> list[str]:
    return [line for line in path.read_text(encoding="utf-8").splitlines() if not line.startswith(" ")]


def _lemmas(line: str) -> list[str]:
    fields = line.split()
    return [re.sub(r"\(.*", "", lemma) for lemma in fields[4 : 4 + 2 * int(fields[3], 16) : 2]]


def _pointers(line: str) -> Iterator[tuple[str, _Key, int, int]]:
    """Each pointer's symbol, its target, and the positions of the two lemmas that it joins."""
    fields = line.split()
    start = 5 + 2 * int(fields[3], 16)
    for at in range(start, start + 4 * int(fields[start - 1]), 4):
        symbol, offset, part, lemmas = fields[at : at + 4]
        yield symbol, (_FILES[part], offset), int(lemmas[:2], 16) - 1, int(lemmas[2:], 16) - 1

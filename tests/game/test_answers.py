import json

import pytest

from bot.errors import Refusal
from bot.game.answers import read_answer, submitted_text
from bot.game.boards import load_boards

BOARD = ["cat", "dog", "ice", "ice cream", "Café", "=SUM(A1)"]


@pytest.mark.parametrize(
    "text",
    [
        "!submit Cat,dog",
        "!submit cat dog",
        "!Submit cat and *dog*.",
        "*!submit* “cat” & _dog_ :tada:",
        "!submit: cat; dog; cat",
        "I think so\n!submit\n• cat\n• dog",
        "<@U1> !submit cat, dog",
        "`!sumbit cat, dog`",
        "！submit cat\ndog\nfingers crossed for the ice",
    ],
)
def test_the_same_two_words_however_they_are_typed(text):
    assert read_answer(submitted_text(text.splitlines()), BOARD, most=2) == ["cat", "dog"]


def test_phrases_accents_and_symbols():
    assert read_answer("ice cream, ice, CAFE\u0301 =sum(a1)", BOARD, most=4) == ["ice cream", "ice", "Café", "=SUM(A1)"]
    assert read_answer("ice, cream", [*BOARD, "cream"], most=2) == ["ice", "cream"]


@pytest.mark.parametrize("text", ["type !submit cat", "!submitted cat", "submit cat"])
def test_talk_is_no_answer(text):
    assert submitted_text([text]) is None


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_a_boards_file_in_any_unicode_encoding(tmp_path, encoding):
    (tmp_path / "b.json").write_bytes('{"data": [{"thé": [" café ", "Café", "tasse"]}]}\r\n'.encode(encoding))
    assert [board.clues for board in load_boards(tmp_path / "b.json").values()] == [{"thé": ["Café", "tasse"]}]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('{"data": [\n{"a": ["b",]}]}', "line 2"),
        ('{"data": [{"a": ["b"], "a": ["c"]}]}', "twice"),
        (json.dumps({"data": [{"code": ["C", "C++"]}]}), "punctuation"),
        (json.dumps({"data": []}), "no boards"),
        (json.dumps({"data": [{"a": ["b"]}, {"a": "b"}]}), "Board 2"),
        (json.dumps({"data": [{"a": ["?!"]}]}), "not a word"),
    ],
)
def test_a_bad_boards_file_names_the_place(tmp_path, content, cause):
    (tmp_path / "b.json").write_text(content)
    with pytest.raises(Refusal, match=cause):
        load_boards(tmp_path / "b.json")

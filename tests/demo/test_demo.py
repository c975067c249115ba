import re

from typer.testing import CliRunner

from bot.cli import app
from bot.demo.screen import Screen
from bot.demo.terminal import Terminal


def test_without_a_terminal_a_season_is_played(tmp_path, monkeypatch):
    monkeypatch.setenv("SLACK_API_URL", "http://127.0.0.1:9/api/")  # the demo must not use it
    result = CliRunner().invoke(app, ["demo", "--chart", str(tmp_path / "chart.png")])
    assert result.exit_code == 0
    assert re.findall(r"Round (\d+) of", result.output) == [str(number) for number in range(11)]
    assert "end of the season" in result.output
    assert (tmp_path / "chart.png").read_bytes().startswith(b"\x89PNG")


def test_at_the_keyboard_one_can_chat_press_fill_in_and_play(stage, slack, acme, monkeypatch, capsys):
    typed = iter([":2", ":form", "3", "", "", "", "", "score: 7", ":99", "/robot game start", ":play 4", ":quit"])
    monkeypatch.setattr("builtins.input", lambda prompt: next(typed))
    Terminal(stage, acme, Screen(slack, numbers=True)).run()
    shown = capsys.readouterr().out
    assert re.findall(r"Round (\d) of 3", shown) == ["0", "1", "2"]
    assert "no button 99" in shown


def test_every_story_plays_in_one_workspace():
    result = CliRunner().invoke(app, ["demo", "all"], catch_exceptions=False)
    assert all(f"#{channel} " in result.output for channel in ("team", "puzzlers", "design-class-2-team-1", "writers"))

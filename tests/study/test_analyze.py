"""`analyze` on files."""

import json

import openpyxl
import pytest
from typer.testing import CliRunner

from bot.cli import app
from bot.errors import Refusal
from bot.rosters.reading import Reading
from bot.study.analysis.sheet import read_trials

HEADER = "channel,policy,round,score"
TEAMS = {  # Round 0 first
    "control": [[3, 4, 5.5], [5, 5, 4], [4, 3, 5]],
    "dreamteam": [[4, 8, 9], [3, 7, 8], [5, 9, 7.5]],
}


def rows(teams=TEAMS, more=lambda number: "", score=lambda value, number: value):
    return [
        f"{policy}-{number},{policy},{round_},{score(value, number)}{more(number)}"
        for policy, histories in teams.items()
        for number, history in enumerate(histories)
        for round_, value in enumerate(history)
    ]


@pytest.fixture
def analyze(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(lines, *options, encoding="utf-8", name="rounds.csv"):
        if lines:
            (tmp_path / name).write_text("\n".join(lines), encoding=encoding)
        arguments = ["analyze", name, "--no-plots", "--format", "json", *options]
        shown = CliRunner().invoke(app, arguments, catch_exceptions=False).stdout
        return shown if "table" in options else json.loads(shown)["comparisons"]

    return run


def means(comparison):
    return [condition["mean"] for condition in comparison["conditions"]]


def test_seasons_outside_a_study_are_compared_with_a_warning(analyze):
    (found,) = analyze([HEADER, *rows()])
    assert means(found) == pytest.approx([13.25 / 3, 24.25 / 3])
    assert found["conditions"][0]["sd"] == pytest.approx(0.381881, abs=1e-6)
    assert "dreamteam did better than control" in found["verdict"]
    assert "not randomised" in found["notes"][0]
    assert "F(1, 3)" in analyze([HEADER, *rows()], "--format", "table")


def test_where_lower_is_better_the_lower_condition_wins(analyze):
    (found,) = analyze([f"{HEADER},better", *rows(more=lambda _: ",lower")])
    assert means(found) == pytest.approx([13.25 / 3, 24.25 / 3])
    assert "control did better than dreamteam" in found["verdict"]


def test_declared_ranges_and_directions_are_put_on_one_scale(analyze):
    """Every team's results are the same as in TEAMS, in its own terms."""
    mixed = rows(
        more=[",higher,0,10", ",higher,0,1000", ",lower,10,20"].__getitem__,
        score=lambda value, number: [value, value * 100, 20 - value][number],
    )
    (found,) = analyze([f"{HEADER},better,lowest,highest", *mixed])
    assert means(found) == pytest.approx([132.5 / 3, 242.5 / 3])
    with pytest.raises(Refusal, match="cannot be compared"):
        analyze(None, "--scale", "raw")
    assert found["ancova"]["f"] == pytest.approx(analyze([HEADER, *rows()])[0]["ancova"]["f"])


def test_unknown_units_are_compared_by_change_from_round_0(analyze):
    (found,) = analyze([f"{HEADER},better", "a,x,0,100,higher", "a,x,1,300,higher", "b,y,0,2,lower", "b,y,1,0,lower"])
    assert (found["scale"]["kind"], means(found)) == ("change", [100, 200])
    (found,) = analyze([HEADER, *rows(score=lambda value, number: value * 50**number)])
    assert means(found) == pytest.approx(means(analyze([HEADER, *rows()], "--scale", "change")[0]))


@pytest.mark.parametrize(
    "teams",
    [
        {"control": TEAMS["control"]},
        {name: histories[:2] for name, histories in TEAMS.items()},
        {name: [[5]] * 3 for name in TEAMS},
        {name: [[5, 5, 5]] * 3 for name in TEAMS},
        {name: [["", *history[1:]] for history in histories] for name, histories in TEAMS.items()},
    ],
)
def test_too_little_data_gets_a_statement_and_no_p_value(analyze, teams):
    shown = analyze([HEADER, *rows(teams)], "--format", "table")
    assert "too little data" in shown or "No test is possible" in shown
    assert not [word for word in ("p =", "p <", "Tukey", "nan") if word in shown]


def test_a_team_counts_once_and_studies_and_tasks_are_never_pooled(analyze):
    lines = [
        "channel,season,study,task,state,policy,round,score",
        *("a,1,,own,reset,x,1,1", "a,2,,own,stopped,x,1,2", "a,3,,own,finished,x,1,3"),
        *("a,4,10,own,finished,x,1,4", "b,1,10,game,finished,x,1,5", "c,1,9,game,finished,x,1,6"),
    ]
    assert [means(found) for found in analyze(lines)] == [[6], [5], [4], [2]]
    assert means(analyze(lines, "--finished-only")[-1]) == [3]
    assert [means(found) for found in analyze(lines, "--study", "9")] == [[6]]


def test_structures_and_entropy_count_values_that_nobody_ended_with(analyze):
    finals = ["none"] * 6 + ["divergent"] * 2 + ["informed"]
    lines = [f"{HEADER},structure.decisions"]
    for team, final in enumerate(finals):
        lines += [f"{team},x,{number},5,{value}" for number, value in enumerate(["none", "informed", final])]
    (condition,) = analyze(lines)[0]["conditions"]
    assert round(condition["final_values"]["decisions"]["entropy"], 2) == 0.53
    assert (condition["structures_tried"], condition["changes_per_round"]) == pytest.approx((17 / 9, 17 / 18))


def test_a_file_that_a_spreadsheet_saved_again_gives_the_same(analyze, tmp_path):
    expected = analyze([HEADER, *rows()])
    german = [line.replace(",", ";").replace(".", ",") + ";" for line in reversed(rows())]
    assert (
        analyze(["Ergebnisse März", "", "Team;Condition;ROUND; Score", *german, "Total;;18;99"], encoding="utf-16")
        == expected
    )
    book = openpyxl.Workbook()
    for line in [HEADER, *rows()]:
        book.active.append([float(cell) if cell[0].isdigit() else cell for cell in line.split(",")])
    book.save(tmp_path / "rounds.xlsx")
    assert analyze(None, name="rounds.xlsx") == expected


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (["name,email", "a,b"], "needs the columns"),
        (['{"format": 1}'], "is JSON"),
        ([HEADER, "a,x,0,seven"], "row 2.*not a number"),
        ([HEADER, "a,x,0,1.250"], "--decimal"),
        ([HEADER, "a,x,0,7,5"], "more cells"),
        ([HEADER, "a,x,0,1e300"], "too large"),
        ([HEADER, "a,x,-1,7"], "whole number"),
        ([HEADER, "a,x,0,7", ",x,1,7"], "row 3 has no channel"),
        ([HEADER, "a,x,0,7", "a,x,0,8"], "twice"),
        ([HEADER, "a,x,0,7", "a,y,1,8"], "policy differs"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(analyze, lines, cause):
    with pytest.raises(Refusal, match=cause):
        analyze(lines)


def test_studies_in_a_file_of_ones_own_may_have_names(tmp_path):
    path = tmp_path / "own.csv"
    path.write_text("study,team,condition,round,score\nPilot,a,x,0,1\npilot,a,x,1,2\n2.0,b,x,0,1\n,c,x,0,1\n")
    assert [trial.study for trial in read_trials(path, Reading(print))] == ["pilot", "2", None]
    path.write_text("study,team,condition,round,score\n1,a,x,0,1\nA/B,b,x,0,1\n")
    with pytest.raises(Refusal, match="row 3: name the study"):
        read_trials(path, Reading(print))

import json

import pytest
from sqlalchemy import select

from bot.store.tables import Base
from tests.helpers import exported, play, public_data, rounds_opened, scores


@pytest.fixture(autouse=True)
def season(team, ana):
    ana.command(team, "/robot start")


def test_a_score_is_echoed_and_ends_its_round(stage, team, ben):
    ben.say(team, "score: 7,5")
    assert "7.5" in team.posts[-1].text
    assert (scores(stage, team), rounds_opened(team)) == ([7.5, None], [0, 1])


def test_the_score_command_counts_too(stage, team, ben):
    ben.command(team, "/robot score −3")
    assert "number" in ben.command(team, "/robot score many").text
    assert scores(stage, team) == [-3, None]


def test_the_first_fraction_fixes_the_scale(stage, team, ben):
    play(ben, team, "8/10", "85%", "3 out of 5", 9)
    assert scores(stage, team) == [8, 8.5, 6, 9, None]
    assert "8.5 out of 10" in team.posts[2].text


SECTION = {"type": "section", "text": {"type": "mrkdwn", "text": "*Score:* 7"}}
TABLE = ("*Rank*", "*Score*", "2", "7")
RICH = [{"type": "text", "text": "Score: ", "style": {"bold": True}}, {"type": "text", "text": "7"}]


@pytest.mark.parametrize(
    "fields",
    [
        {"blocks": [SECTION]},
        {"text": "Score: 7", "blocks": [SECTION]},
        {"blocks": [{"type": "section", "fields": [{"type": "mrkdwn", "text": "*Score*\n7"}]}]},
        {"blocks": [{"type": "rich_text", "elements": [{"type": "rich_text_section", "elements": RICH}]}]},
        {"attachments": [{"text": "score: 7", "fallback": "score: 7"}]},
        {"attachments": [{"fields": [{"title": "Build", "value": "412"}, {"title": "Score", "value": "7"}]}]},
        {"blocks": [{"type": "section", "fields": [{"type": "mrkdwn", "text": text} for text in TABLE]}]},
        {"attachments": [{"blocks": [SECTION]}]},
    ],
)
def test_an_app_can_post_the_score(stage, team, fields):
    team.post_as_bot(**fields)
    assert scores(stage, team) == [7, None]


def test_threads_and_files_count_but_a_shared_message_does_not(stage, team, ben):
    ben.say(team, "score: 1", thread=ben.say(team, "results below"))
    ben.say(team, "score: 2", subtype="file_share", files=[{"id": "F1"}])
    ben.say(team, "look at theirs", attachments=[{"text": "score: 9", "is_share": True}])
    assert scores(stage, team) == [1, 2, None]


def test_a_message_counts_once(stage, slack, team, ben):
    said = ben.say(team, "score: 7")
    slack.redeliver(said)
    ben.edit(said, attachments=[{"from_url": "https://example.com", "text": "score: 3"}])
    stage.restart()
    assert (scores(stage, team), len(team.posts)) == ([7, None], 2)


def test_an_edit_or_deletion_corrects_an_ended_round(stage, team, ben):
    first, second, third = play(ben, team, 1, 2, 3)
    ben.edit(first, "score: 9")
    assert "from 1 to 9" in team.posts[-1].text
    ben.delete(second)
    assert "taken back" in team.posts[-1].text
    ben.edit(third, "never mind")
    assert scores(stage, team) == [9, None, None, None]
    ben.edit(third, "score: 4")
    assert (scores(stage, team), rounds_opened(team)) == ([9, None, 4, None], [0, 1, 2, 3])


def test_a_correction_reaches_the_report_after_the_season(stage, team, ana):
    first, _ = play(ana, team, 1, 2)
    ana.command(team, "/robot stop")
    ana.edit(first, "score: 8")
    ana.command(team, "/robot report")
    assert "8, 2 (average 5)" in team.transcript()


def test_edits_and_deletions_may_overtake_their_message(stage, slack, team, ben):
    with slack.outage():
        edited, deleted = play(ben, team, 1, 2)
        older_edit = ben.edit(edited, "score: 5")
    ben.edit(edited, "score: 6")
    ben.delete(deleted)
    for late in (edited, deleted, older_edit):
        slack.redeliver(late)
    assert scores(stage, team) == [6, None]


def test_scores_delivered_out_of_order_end_up_in_order(stage, slack, team, ben):
    with slack.outage():
        said = play(ben, team, 1, 2, 3)
    for late in reversed(said):
        slack.redeliver(late)
    assert scores(stage, team) == [1, 2, 3, None]


def test_an_unclear_score_is_asked_about_once_and_can_be_mended(stage, slack, team, ben):
    said = ben.say(team, "score: 1,250")
    slack.redeliver(said)
    assert (len(ben.ephemerals), scores(stage, team)) == (1, [None])
    ben.edit(said, "score: 1250")
    assert scores(stage, team) == [1250, None]


def test_a_range_and_a_list_of_scorers_are_kept_to(stage, team, ana, ben):
    ana.command(team, "/robot settings range=-5..10 scorers=@ana")
    play(ben, team, 5)
    play(ana, team, 11, -5)
    assert "Only certain people" in ben.ephemerals[-1]
    assert "from -5 to 10" in ana.ephemerals[-1]
    assert scores(stage, team) == [-5, None]


def test_an_app_can_be_the_only_scorer(stage, team, ana, ben):
    ana.command(team, "/robot settings scorers=@ana apps=yes")
    team.post_as_bot("score: 4")
    ana.command(team, "/robot settings apps=no")
    team.post_as_bot("score: 5")
    assert scores(stage, team) == [4, None]


def test_a_template_applies_from_when_it_is_set(stage, team, ana):
    ana.say(team, "Velocity: 5 points")
    ana.command(team, "/robot settings template=“Velocity: {score} points”")
    ana.say(team, "score: 3")
    ana.say(team, "Velocity: 21 points")
    stage.restart()
    assert scores(stage, team) == [21, None]


@pytest.mark.parametrize(("combine", "score"), [("mean", 4), ("sum", 12), ("last", 3)])
def test_several_scores_combine(stage, team, ana, combine, score):
    ana.command(team, f"/robot settings ends=next combine={combine}")
    play(ana, team, 2, 7, 3)
    ana.command(team, "/robot next")
    assert scores(stage, team) == [score, None]


def test_chat_leaves_no_trace(stage, team, ben, caplog):
    def everything():
        with stage.runtime.database.reading() as db:
            return [db.execute(select(table)).all() for table in Base.metadata.sorted_tables]

    before = everything()
    for line in public_data("slack-chatter.jsonl").read_text(encoding="utf-8").splitlines():
        fields = {key: value for key, value in json.loads(line).items() if key not in ("ts", "user", "type")}
        assert ben.say(team, fields.pop("text", ""), **fields).ok
    ben.delete(ben.say(team, "lunch at 1?"))
    assert (everything(), len(team.posts), ben.ephemerals, caplog.text) == (before, 1, [], "")


def test_a_typo_mended_later_counts_for_its_own_round(stage, team, ana):
    typo = ana.say(team, "scroe: 7")
    ana.command(team, "/robot next")
    ana.edit(typo, "score: 7")
    assert (scores(stage, team), rounds_opened(team)) == ([7, None], [0, 1])


def test_a_slip_in_the_first_fraction_does_not_fix_the_scale(stage, team, ana):
    ana.edit(ana.say(team, "score: 8/100"), "score: 8/10")
    play(ana, team, "50%", 85)
    assert scores(stage, team) == [8, 5, 85, None]
    assert "do check" in team.posts[-1].text


def test_a_new_template_does_not_unmake_older_scores(stage, team, ana):
    said = ana.say(team, "score: 7 graet")
    ana.command(team, "/robot settings template=“Velocity: {score}”")
    ana.edit(said, "score: 7 great")
    assert scores(stage, team) == [7, None]


def test_a_score_given_by_command_can_be_undone(stage, team, ana):
    play(ana, team, 4)
    assert "delete its message" in ana.command(team, "/robot score undo").text
    ana.command(team, "/robot score 50")
    ana.command(team, "/robot score undo")
    assert scores(stage, team) == [4, None, None]


def test_changes_that_nobody_could_have_seen_get_no_credit(stage, slack, team, ana):
    with slack.outage():
        play(ana, team, 1, 2)
        stage.wait(minutes=5)
    stage.restart()
    assert [round_["followed"] for round_ in exported(stage, team)["rounds"]] == [None, 0, None]


def test_a_new_way_to_combine_reaches_earlier_rounds(stage, team, ana, admin):
    ana.command(team, "/robot settings ends=next")
    play(ana, team, 2, 4)
    admin.command(team, "/robot settings workspace combine=sum")
    assert scores(stage, team) == [6]

"""What a curious organiser, an admin or a reader of the logs can find out."""

import json
import logging
from datetime import UTC, datetime
from itertools import combinations

import pytest
from sqlalchemy import event

from bot.demo.stage import ManualClock, Stage
from bot.service.export import as_csv, export_teams
from bot.service.logs import JsonFormatter
from bot.simulator import LocalSlack
from bot.store.tables.pools import Member, Rating, Seat, Wish
from tests.pools.support import Classroom, are_together

QUIET = "home=announcement"


def everything_seen(tmp_path, caplog, secrets):
    """All that was sent to Slack, shown, queued, logged or exported in two periods, as text."""
    clock, queued = ManualClock(datetime(2027, 3, 1, 9, tzinfo=UTC)), []
    caplog.clear()
    with LocalSlack(clock) as slack:
        acme = slack.add_workspace()
        stage = Stage(slack, acme, clock, f"sqlite:///{tmp_path / secrets['name']}")

        @event.listens_for(stage.runtime.database.engine, "before_cursor_execute")
        def note_jobs(connection, cursor, statement, parameters, context, many):
            if statement.startswith("INSERT INTO jobs"):
                payload = context.compiled_parameters[0]["payload"]
                queued.append({key: payload[key] for key in payload.keys() - {"mark", "url", "reply_url"}})

        room = Classroom(stage, acme, [acme.add_person(admin=True), *acme.add_people(5)])
        people = room.people
        # The organiser's rules fix the teams, so that nothing else has any reason to differ.
        room.run("start size=3 review=yes together=@person1 @person2 @person3; @person4 @person5 @person6")
        room.survey(people[1], pick=[people[secrets["pick"]]], avoid=[people[secrets["avoid"]]])
        for _ in range(2):
            room.run("form")
            room.run("publish")
            room.rate(lambda rater, ratee: secrets["ratings"][people.index(rater) % 3][people.index(ratee) % 3])
            for person in people[:2]:
                for text in ("", "pool status", "pool teams", "pool rate me", "pool survey", "pool reset"):
                    person.command(room.channel, f"/robot {text}")
                person.open_home()
        room.run("settings")
        room.run("stop")
        with stage.runtime.database.reading() as db:
            exported = export_teams(db)
        stored = sorted(room.rows(Rating.rater, Rating.ratee, Rating.value)), room.rows(Wish.other)
        stage.close()
        shown = [slack.describe(output) + json.dumps(output.data.get("blocks")) for output in slack.shown]
        calls = [(call.method, call.args.get("text"), call.args.get("users")) for call in slack.calls]
    logged = [json.loads(JsonFormatter().format(record)) | {"time": None} for record in caplog.records]
    return stored, [shown, calls, queued, logged, exported, as_csv(exported)]


def test_nothing_shown_queued_logged_or_exported_depends_on_a_private_answer(tmp_path, caplog, decoys):
    """Two workspaces differ in every rating and wish. Only the mean is the same, and nobody can tell them apart."""
    decoys(0)
    caplog.set_level(logging.DEBUG, logger="bot")
    one = {"name": "one.db", "pick": 0, "avoid": 4, "ratings": [[0, 1, 2], [5, 0, 4], [2, 4, 0]]}
    other = {"name": "other.db", "pick": 3, "avoid": 5, "ratings": [[0, 5, 4], [1, 0, 2], [3, 3, 0]]}
    stored, seen = everything_seen(tmp_path, caplog, one)
    other_stored, other_seen = everything_seen(tmp_path, caplog, other)
    assert len(stored[0]) == 24
    assert all(a != b for kind in (0, 1) for a, b in zip(stored[kind], other_stored[kind], strict=True))
    assert min(map(len, seen[:3])) > 50
    for first, second in zip(seen, other_seen, strict=True):
        assert first == second


def reviewing(classroom):
    """A draft of three pairs, in which somebody has answered the survey."""
    room = classroom(6, f"size=2 review=yes {QUIET}")
    room.survey(room.people[1], avoid=[room.people[2]])
    room.run("form")
    return room


def swap_to_join(room, one, other):
    (mate,) = [person for team in room.draft() if one in team for person in team if person is not one]
    return room.run(f"swap {mate.mention} {other.mention}")


def test_a_refused_swap_reads_the_same_with_or_without_a_wish_and_sticks(classroom, decoys):
    room = reviewing(classroom)
    before, wisher, avoided = room.draft(), *room.people[1:3]
    (innocent, _), *_ = [team for team in before if wisher not in team and avoided not in team]
    decoys(0)
    for_a_wish = swap_to_join(room, wisher, avoided)
    decoys(1)
    for_nothing = swap_to_join(room, wisher, innocent)
    decoys(0)
    assert "can't make that swap" in for_a_wish
    assert "<@" not in for_a_wish
    assert for_nothing == for_a_wish == swap_to_join(room, innocent, wisher)
    assert room.draft() == before


def test_an_accepted_swap_can_always_be_undone(classroom, decoys):
    room = reviewing(classroom)
    before, wisher, avoided = room.draft(), *room.people[1:3]
    (innocent, _), *_ = [team for team in before if wisher not in team and avoided not in team]
    decoys(0)
    assert "Swapped" in room.run(f"swap {wisher.mention} {innocent.mention}")
    decoys(1)
    assert "Swapped" in room.run(f"swap {wisher.mention} {innocent.mention}")
    assert room.draft() == before


def test_about_one_harmless_request_in_five_is_refused(classroom, stage, acme):
    from bot.pools.avoid_requests import allows
    from bot.store.tables.pools import Pool

    room = classroom(2, "")
    pairs = list(combinations([f"U{n:02}" for n in range(21)], 2))

    def refusals(tx):
        pool = tx.db.scalar(tx.select(Pool))
        return {pair for pair in pairs if not allows(tx, pool, {pair})}

    installation = stage.runtime.installations.find(acme.id)
    assert stage.runtime.transact(installation, refusals) == set()  # nobody has answered, so there is nothing to hide
    room.survey(room.organiser)
    refused = stage.runtime.transact(installation, refusals)
    assert 0.12 < len(refused) / len(pairs) < 0.28
    assert stage.runtime.transact(installation, refusals) == refused


def test_drafts_keep_wishes_and_are_limited_even_across_a_restart(classroom):
    room = reviewing(classroom)
    for _ in range(3):
        assert not are_together(room.draft(), *room.people[1:3])
        assert "drawing again" in room.run("redraw")
    assert "at most 4 drafts" in room.run("redraw")
    room.run("stop")
    room.run(f"start size=2 review=yes {QUIET}")
    room.run("form")
    assert "no draft" in room.run("draft")
    assert not are_together(room.teams(), *room.people[1:3])


@pytest.mark.parametrize("is_wish", [True, False])
def test_an_answer_after_the_draft_redraws_it_and_names_nobody(classroom, decoys, is_wish):
    room = reviewing(classroom)
    one, other = room.draft()[0]
    decoys(0 if is_wish else 1)
    room.survey(one, **{"avoid" if is_wish else "pick": [other]})
    assert room.run("publish").startswith("People have come, gone or answered the survey since that draft")
    assert "Published" in room.run("publish")
    assert not (is_wish and are_together(room.teams(), one, other))


@pytest.mark.parametrize("is_wish", [True, False])
def test_keeping_together_gives_way_to_a_wish_and_to_a_decoy_alike(classroom, decoys, is_wish):
    room = classroom(12, f"size=2 together=@person2 @person3 {QUIET}")
    decoys(0 if is_wish else 1)
    room.survey(room.people[1], avoid=[room.people[2 if is_wish else 5]])
    room.run("form")
    assert not are_together(room.teams(), *room.people[1:3])
    assert sum("haven't kept these together" in dm and "at random" in dm for dm in room.organiser.dms) == 1


@pytest.mark.parametrize("is_wish", [True, False])
def test_forcing_two_together_by_keeping_others_apart_teaches_nothing(classroom, decoys, is_wish):
    room = classroom(6, f"size=3 apart=@person2 @person4; @person3 @person4 {QUIET}")
    decoys(0 if is_wish else 1)
    room.survey(room.people[1], **{"avoid" if is_wish else "pick": [room.people[2]]})
    for _ in range(2):
        room.run("form")
        assert "no teams that fit everything" in room.organiser.dms[-1]
        assert "<@" not in room.organiser.dms[-1]
        decoys(0)
    room.run("settings apart=none")
    room.run("form")
    assert len(room.teams()) == 2


def test_an_impossible_wish_names_nobody_and_the_old_teams_go_on(classroom):
    room = classroom(4, "coach=no")
    room.run("form")
    room.survey(room.people[1], avoid=[room.people[2]])
    room.run("form")
    assert "Smaller teams" in room.organiser.dms[-1]
    assert "<@" not in room.organiser.dms[-1]
    assert len(room.rooms) == 1
    room.run("settings size=2")
    room.run("form")
    assert not are_together(room.teams(), *room.people[1:3])


def test_a_wish_made_while_teams_are_being_solved_is_kept(classroom, monkeypatch, stage):
    from bot.pools import solving

    room, draw, wished = classroom(4, f"size=2 {QUIET}"), solving.draw, []
    stage.runs_jobs = False

    def overtaken(*inputs):
        teams = draw(*inputs)
        if not wished:
            wished.extend(room.workspace.people[one] for one in teams[0])
            room.survey(wished[0], avoid=wished[1:])
        return teams

    monkeypatch.setattr(solving, "draw", overtaken)
    room.run("form")
    assert not are_together(room.teams(), *wished)


def test_the_trend_needs_five_people_and_cannot_be_differenced(classroom):
    room = classroom(6, f"size=2 {QUIET}")
    room.run("form")
    room.rate(2, raters=room.people[:4])
    room.run("form")
    room.rate(lambda rater, _: 1 if rater is room.people[1] else 4)
    assert "on average" not in room.run("status")
    room.run("form")
    room.rate(5)
    room.run("form")
    room.people[1].command(room.channel, "/robot forget-me")
    room.people[1].press("Yes, forget me")
    status = room.run("status")
    assert "Period 1: 4 of 6 rated, no average" in status
    assert "Period 2: 6 of 6 rated, on average 3.5" in status
    assert "Period 3: 6 of 6 rated, on average 4.5 or more" in status


@pytest.mark.parametrize(("command", "yes"), [("forget-me", "Yes, forget me"), ("pool reset", "Yes, start afresh")])
def test_erasing_asks_first_and_leaves_other_peoples_wishes(classroom, command, yes):
    room = classroom(6, f"size=3 {QUIET}")
    _, ben, cy, dee, eve, _ = room.people
    room.survey(ben, pick=[cy], avoid=[dee])
    room.survey(cy, pick=[ben])
    room.survey(eve, avoid=[ben])
    room.run("form")
    room.rate(3)
    room.run("leave", by=ben)
    room.run("form")
    ben.command(ben.dm, f"/robot {command}")
    assert len(room.rows(Rating.id)) == 12
    ben.press(yes)
    is_forgotten = command == "forget-me"
    assert [ben.id in row for row in room.rows(Rating.rater, Rating.ratee)] == [False] * 8
    kept = {(eve.id, ben.id)} | (set() if is_forgotten else {(ben.id, dee.id)})
    assert set(room.rows(Wish.user, Wish.other)) == kept
    assert ((ben.id,) not in room.rows(Seat.user)) == is_forgotten
    assert (ben.id, "out") in room.rows(Member.user, Member.choice)


def test_forget_me_can_be_cancelled_and_works_without_any_pool(team, ana):
    ana.command(team, "/robot forget-me")
    ana.press("Cancel")
    assert "erased nothing" in ana.ephemerals[-1]
    ana.command(ana.dm, "/robot forget me")
    ana.press("Yes, forget me")
    assert "Done" in ana.ephemerals[-1]

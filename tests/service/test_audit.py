"""The fault run's audit notices each thing that it promises to."""

from datetime import timedelta

import pytest
from sqlalchemy import update

from benchmarks.service.audit import Played, audit
from bot.store.tables.coaching import Round
from tests.helpers import play


@pytest.mark.parametrize(
    ("harm", "noticed"),
    [
        ("lost score", "scores stored"),
        ("lost post", "rounds posted"),
        ("doubled post", "posts repeated"),
        ("late post", "rounds posted"),
        ("wrong round", "rounds' scores"),
    ],
)
def test_harm_is_noticed(stage, slack, acme, team, ana, harm, noticed):
    def problems():
        with stage.runtime.database.reading() as db:
            return audit(db, [played])

    played = Played(team, 10, scores=[5, 6])
    ana.command(team, "/robot start")
    play(ana, team, *played.scores)
    assert problems() == []

    post = team.posts[1]
    if harm == "lost score":
        played.scores.append(7)
    if harm in ("lost post", "late post"):
        team.remove(post)
    if harm in ("doubled post", "late post"):
        team.post(acme.bot, post.data | {"ts": slack.new_ts()}, acme.app)
    if harm == "wrong round":
        with stage.runtime.database.writing() as db:
            db.execute(update(Round).values(score=11 - Round.score))
    assert any(noticed in problem for problem in problems())


def test_a_scheduled_score_in_the_wrong_round_is_noticed(stage, team, ana):
    ana.command(team, "/robot start every=1h reward=score")
    played = Played(team, 10, timedelta(hours=1), scores=[5, 6])
    for score in played.scores:
        played.sent_at += [float(said.message.ts) for said in play(ana, team, score)]
        stage.wait(hours=1)
    with stage.runtime.database.reading() as db:
        assert audit(db, [played]) == []
        played.sent_at[1] -= 3600
        assert "rounds' scores" in audit(db, [played])[0]

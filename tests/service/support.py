from sqlalchemy import update

from bot.app.runtime import real_time
from bot.service.export import export_teams
from bot.store.tables.core import Job
from tests.helpers import rounds_opened

PATIENCE = 45


def await_round(live, number, channel=None):
    live.slack.wait_until(lambda: number in rounds_opened(channel or live.team), PATIENCE)


def stored_scores(live, channel=None):
    with live.deployment.database.reading() as db:
        team = next(team for team in export_teams(db)["teams"] if team["channel"] == (channel or live.team).id)
    return [round_["score"] for round_ in team["rounds"]]


def end_leases(live):
    """Spares a test the 15 s for which a dead process keeps its jobs. The fault run waits them out."""
    with live.deployment.database.writing() as db:
        db.execute(update(Job).where(Job.state == "running").values(run_at=real_time()))

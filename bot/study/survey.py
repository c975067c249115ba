"""The closing question. An answer goes straight into its condition's totals, so it is never stored with a name."""

from collections import Counter
from collections.abc import Sequence
from datetime import timedelta

from bot.app import Request, Role, Routes, Tx
from bot.errors import Refusal
from bot.slack.blocks import Replace, Reply, button, message
from bot.store.tables.base import Json
from bot.store.tables.study import Participant, Study, StudyState, StudyTeam, Task
from bot.study.closing import TeamSettled
from bot.study.queries import season_of
from bot.study.settings import study_settings

routes = Routes()

ANSWERS = {"yes": "Yes", "unsure": "Not sure", "no": "No"}
LEAST_PEOPLE = 5
LEAST_TEAMS = 2
_OPEN_FOR = timedelta(hours=24)


def ask(tx: Tx, team: StudyTeam, people: Sequence[str]) -> None:
    """By DM. An enrolled team has no list of people, so its buttons go in its channel, where no tap is shown."""
    channel = season_of(team).team.channel
    buttons = [button(text, "study.again", team=team.id, answer=answer) for answer, text in ANSWERS.items()]
    question = message(
        "Thank you for taking part in the study. One last question: *would you work with this team again?*",
        *buttons,
        note="Nobody sees your answer: I only add it to a total across teams. Open for a day.",
    )
    for place in people or [channel]:
        tx.post(place, question)
    team.respondents = []
    tx.enqueue("study.again.close", {"team_id": team.id}, at=tx.now + _OPEN_FOR, key=f"study-again:{team.id}")


@routes.action("study.again", Role.ANYONE)
def answer(tx: Tx, request: Request) -> Reply:
    team, given = tx.get(StudyTeam, request.state.get("team")), request.state.get("answer")
    if not team or team.respondents is None or not team.condition or given not in ANSWERS:
        raise Refusal("Thanks, but that question has closed.")
    if request.user in team.respondents:
        raise Refusal("I already have your answer. I don't keep whose is whose, so it can't be changed.")
    totals = Counter(team.study.again.get(team.condition, {})) + Counter([given])
    # In a fixed order, or the order of the keys would tell what the first person said.
    team.study.again = team.study.again | {team.condition: {name: totals[name] for name in ANSWERS}}
    team.respondents, team.answers = [*team.respondents, request.user], team.answers + 1
    thanks = message("Thanks, I have your answer. That's everything.")
    if team.task == Task.OWN:
        return thanks
    asked = tx.db.scalars(tx.select(Participant).where(Participant.team_id == team.id)).all()
    if all(participant.person in team.respondents for participant in asked):
        close(tx, team.id)
    return Replace(thanks)


@routes.step("study.again.close")
def close(tx: Tx, team_id: int) -> None:
    if (team := tx.get(StudyTeam, team_id)) and team.respondents is not None:
        team.respondents = None
        tx.cancel(f"study-again:{team.id}")
        tx.emit(TeamSettled(team))


def published_totals(study: Study) -> Json:
    """{condition: {answer: count} or None}. Nothing until the end: two looks in a row would give one answer away."""
    teams = Counter(team.condition for team in study.teams if team.answers)

    def may_show(condition: str) -> bool:
        people = sum(study.again.get(condition, {}).values())
        return study.state == StudyState.ENDED and people >= LEAST_PEOPLE and teams[condition] >= LEAST_TEAMS

    return {name: study.again[name] if may_show(name) else None for name in study_settings(study).conditions}

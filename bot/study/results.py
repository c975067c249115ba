"""A study's results in Slack, for an organiser who has no terminal."""

from bot.app import Request, Role, Routes, Tx
from bot.errors import Refusal
from bot.jobs.work import Work
from bot.slack.blocks import Message, message
from bot.slack.text import escape
from bot.store.tables.study import Study, StudyState
from bot.study.queries import study_meant
from bot.study.records import team_records
from bot.study.survey import published_totals

routes = Routes()


@routes.command("study results", Role.STUDY_ORGANISER)
def ask_for_results(tx: Tx, request: Request) -> Message:
    study = study_meant(tx, request)
    if not study:
        raise Refusal("There has been no study in this channel. Try in the one that was its lobby.")
    if study.state != StudyState.ENDED:
        raise Refusal("Results come once the study has ended, so that they can't sway it. `/robot study stop` ends it.")
    tx.enqueue("study.results", {"study_id": study.id, "person": request.user})
    return message("I'm sending you the results by DM.")


@routes.job("study.results", queue="solve")
def send_results(work: Work, study_id: int, person: str) -> None:
    from bot.study.analysis.report import analyse
    from bot.study.analysis.text import in_brief
    from bot.study.analysis.trials import trials_of

    with work.runtime.database.reading() as db:
        if not (study := db.get(Study, study_id)):
            return
        trials = trials_of(team_records(db, work.job.workspace_id, study_id))
        lines, again = [f"*Your study in <#{study.channel}> has ended.*"], {str(study_id): published_totals(study)}
    for comparison in analyse(trials, again=again):
        lines += ["", *map(escape, in_brief(comparison))]
    if not trials:
        lines.append("No team took part, so there are no results.")
    note = f"Whoever runs me gets full tables and plots from `coordination-robot analyze --study {study_id}`."
    work.finish(lambda tx: tx.post(person, message("\n".join(lines), note=note if trials else None)))

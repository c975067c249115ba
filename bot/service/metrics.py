"""What `/metrics` and `/readyz` report."""

from collections.abc import Iterator

from prometheus_client import CollectorRegistry, ProcessCollector, generate_latest
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector
from sqlalchemy import func, select
from sqlalchemy.exc import SQLAlchemyError

from bot.app.runtime import Runtime
from bot.coaching.signals import RoundOpened
from bot.jobs.runner import THREADS
from bot.metrics import COUNTED, ROUNDS
from bot.store.database import Database
from bot.store.tables.core import Job, Workspace

_PROBE = select(Workspace.id).limit(1)


def database_answers(database: Database) -> bool:
    try:
        with database.reading() as db:
            db.execute(_PROBE)
    except SQLAlchemyError:
        return False
    return True


def count_rounds(signal: object) -> None:
    if isinstance(signal, RoundOpened):
        ROUNDS.inc()


class Backlog(Collector):
    """Read from the job table at each scrape, so every replica reports the same."""

    def __init__(self, runtime: Runtime) -> None:
        self._runtime = runtime

    def collect(self) -> Iterator[Metric]:
        try:
            gauges = self._read()
        except SQLAlchemyError:  # the process's own figures matter most just then
            gauges = []
        yield GaugeMetricFamily("robot_database_up", "Whether the database answered this scrape.", bool(gauges))
        yield from gauges

    def _read(self) -> list[GaugeMetricFamily]:
        due = GaugeMetricFamily("robot_job_backlog", "Jobs that are due and not yet under way.", labels=["queue"])
        age = GaugeMetricFamily("robot_job_age_seconds", "How long the oldest of them has been due.", labels=["queue"])
        failed = GaugeMetricFamily("robot_jobs_failed", "Jobs that were given up.", labels=["queue"])
        now = self._runtime.clock()
        with self._runtime.database.reading() as db:
            for queue in THREADS:
                counted = select(func.count(), func.min(Job.run_at)).where(Job.queue == queue)
                count, oldest = db.execute(counted.where(Job.run_at <= now)).one()
                due.add_metric([queue], count)
                age.add_metric([queue], (now - (oldest or now)).total_seconds())
                failed.add_metric([queue], db.scalar(counted.where(Job.run_at.is_(None))) or 0)
        return [due, age, failed]


def metrics_page(runtime: Runtime) -> bytes:
    registry = CollectorRegistry()
    registry.register(Backlog(runtime))
    ProcessCollector(registry=registry)
    return generate_latest(COUNTED) + generate_latest(registry)

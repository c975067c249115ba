"""What this process counts as it works. No label names a workspace, a channel or a person."""

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram

COUNTED = CollectorRegistry()

ACK_SECONDS = Histogram(
    "robot_ack_seconds",
    "From taking up a request of Slack's to answering it. Slack allows 3 s.",
    ["outcome"],
    buckets=(0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2, 3),
    registry=COUNTED,
)
SLACK_ERRORS = Counter("robot_slack_errors", "Calls to Slack that failed.", ["method", "error"], registry=COUNTED)
EVENTS_RATE_LIMITED = Counter("robot_events_rate_limited", "Notices that Slack holds back events.", registry=COUNTED)
JOB_RUNS = Counter("robot_job_runs", "Tries at a job, by how they ended.", ["kind", "outcome"], registry=COUNTED)
FALLBACK_JOBS = Counter("robot_fallback_jobs", "Jobs run in the workers' stead.", ["queue"], registry=COUNTED)
FALLBACK_ACTIVE = Gauge("robot_fallback_active", "Whether `serve` is doing so now.", ["queue"], registry=COUNTED)
ROUNDS = Counter("robot_rounds", "Coaching rounds opened.", registry=COUNTED)
SILENT_HOURS = Counter("robot_silent_hours", "Hours in which no event came from Slack.", registry=COUNTED)

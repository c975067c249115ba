"""Puts teams' scores on one scale, and says how."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from bot.errors import Refusal
from bot.study.analysis.trials import Trial

_TOO_FAR_APART = 10  # between the largest scores of two teams that are said to use the same unit
_LABELS = {"share": "% of the team's range", "change": "% change from Round 0"}
_WHY = {
    "share": "Each score is put on its team's range, from 0 (worst) to 100 (best).",
    "change": "Each team's mean is compared with its own Round 0, as a percentage of the two's average; above 0 is "
    "better. Round 0 is then part of the measure and not a covariate, and small differences are harder to detect.",
}


@dataclass(frozen=True)
class Scale:
    kind: str  # raw, share or change
    label: str
    is_lower_better: bool = False
    note: str | None = None

    def outcome(self, trial: Trial) -> float | None:
        mean = fmean(trial.scores)
        if self.kind != "change":
            return self._rescaled(trial, mean)
        if trial.baseline is None:
            return None
        # Unlike a ratio, this is defined at 0, and a halving weighs as much as a doubling.
        size = (abs(mean) + abs(trial.baseline)) / 2
        return (-100 if trial.is_lower_better else 100) * (mean - trial.baseline) / size if size else 0.0

    def covariate(self, trial: Trial) -> float | None:
        return None if trial.baseline is None or self.kind == "change" else self._rescaled(trial, trial.baseline)

    def _rescaled(self, trial: Trial, score: float) -> float:
        if self.kind == "raw" or not trial.range:
            return score
        share = 100 * (score - trial.range[0]) / (trial.range[1] - trial.range[0])
        return 100 - share if trial.is_lower_better else share


def choose_scale(trials: Sequence[Trial], wanted: str = "auto") -> Scale:
    """`trials` share a task, and each has scores. The choice never looks at conditions."""
    directions = {trial.is_lower_better for trial in trials}
    have_ranges = all(trial.range and trial.range[0] < trial.range[1] for trial in trials)
    if wanted == "raw" and len(directions) > 1:
        raise Refusal("Lower is better for some teams and not others, so raw scores cannot be compared. Omit --scale.")
    if wanted == "share" and not have_ranges:
        raise Refusal("--scale share needs every team's lowest and highest possible score. Try --scale change.")
    mismatch = _mismatch(trials) if wanted == "auto" else None
    kind = wanted if wanted != "auto" else "raw" if not mismatch else "share" if have_ranges else "change"
    if kind != "raw":
        return Scale(kind, _LABELS[kind], note=" ".join(filter(None, [mismatch, _WHY[kind]])))
    is_assumed = wanted == "auto" and len(trials) > 1 and not have_ranges and trials[0].task == "own"
    note = "All teams are taken to score in the same unit. If they do not, use --scale change." if is_assumed else None
    label = "Average vote" if trials and trials[0].task == "pulse" else "Score per round"
    return Scale("raw", label + (" (lower is better)" if directions == {True} else ""), directions == {True}, note)


def _mismatch(trials: Sequence[Trial]) -> str | None:
    if not trials or trials[0].task != "own":  # boards are dealt by chance, so one that is worth more is only noise
        return None
    if len({trial.is_lower_better for trial in trials}) > 1:
        return "Lower is better for some teams, and higher for others."
    if len({trial.range for trial in trials if trial.range}) > 1:
        return "Teams score on different ranges."
    largest = [top for trial in trials if (top := max(map(abs, [trial.baseline or 0, *trial.scores])))]
    if not all(trial.range for trial in trials) and largest and max(largest) > _TOO_FAR_APART * min(largest):
        return f"Some teams' scores are over {_TOO_FAR_APART} times others', so their units are taken to differ."
    return None

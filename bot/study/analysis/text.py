"""A comparison in words and tables."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from bot.slack.text import count, listed
from bot.study.analysis.report import LEAST_TEAMS, Comparison
from bot.study.analysis.statistics import ALPHA, Ancova
from bot.study.survey import ANSWERS, LEAST_PEOPLE

_TASKS = {"game": "the word game", "own": "teams' own scores", "pulse": "teams' votes"}
_WORK_AGAIN = "Would work together again"
_WITHHELD = f"Totals are shown once the study has ended, where {LEAST_PEOPLE} or more from several teams answered."


def title(comparison: Comparison) -> str:
    return f"{f'Study {comparison.study}' if comparison.study else 'Outside any study'}: {_TASKS[comparison.task]}"


def in_full(comparison: Comparison) -> str:
    parts = [[title(comparison), "=" * len(title(comparison))], _means(comparison)]
    if fit := comparison.ancova:
        rows = [
            [f"{p.first} - {p.second}", rounded(p.difference), f"{rounded(p.low)} to {rounded(p.high)}", _p(p.p)]
            for p in comparison.tukey
        ]
        parts += [[_test_line(fit)], _table(["Tukey comparison", "Difference", "95% interval", "p"], rows)]
    parts += [[verdict(comparison)], _structures(comparison), _entropies(comparison), _again(comparison)]
    parts.append([f"Note: {note}" for note in comparison.notes])
    return "\n\n".join("\n".join(part) for part in parts if part)


def in_brief(comparison: Comparison) -> list[str]:
    lines = [f"{title(comparison)}. {comparison.scale.label}:"]
    for condition in comparison.conditions:
        spread = "" if condition.sd is None else f"SD {rounded(condition.sd)}, "
        mean = "no result" if condition.mean is None else rounded(condition.mean)
        lines.append(f"• {condition.name}: {mean} ({spread}{count(condition.teams, 'team')})")
    lines += [verdict(comparison), *([_test_line(comparison.ancova)] if comparison.ancova else [])]
    shown = {name: totals for name, totals in (comparison.work_together_again or {}).items() if totals}
    if shares := [f"{name} {totals['yes']} of {sum(totals.values())}" for name, totals in shown.items()]:
        lines.append(f"{_WORK_AGAIN}: {', '.join(shares)}.")
    return lines + comparison.notes


def as_json(comparison: Comparison) -> dict[str, Any]:
    shown = asdict(comparison)
    del shown["scale"]["note"]
    if shown["ancova"]:
        del shown["ancova"]["offsets"]
    return shown | {"verdict": verdict(comparison)}


def verdict(comparison: Comparison) -> str:
    if not comparison.ancova:
        return comparison.no_test_because or ""
    if comparison.ancova.p >= ALPHA:
        return "The conditions do not differ significantly at the 5% level. That does not show that they are the same."
    beaten: dict[str, list[str]] = {}
    for pair in comparison.tukey:
        if pair.p < ALPHA:
            is_first_better = (pair.difference < 0) == comparison.scale.is_lower_better
            better, worse = (pair.first, pair.second) if is_first_better else (pair.second, pair.first)
            beaten.setdefault(better, []).append(worse)
    found = "; ".join(f"{better} did better than {listed(others)}" for better, others in beaten.items())
    return f"The conditions differ significantly at the 5% level: {found or 'but no single pair does'}."


def rounded(value: float | None) -> str:
    if value is None:
        return "-"
    is_small = value and not math.isclose(value, 0, abs_tol=1e-12) and abs(value) < 0.01
    return f"{value:.2g}" if is_small or abs(value) >= 1e15 else f"{value:z.2f}"


def _p(value: float) -> str:
    return "< 0.001" if value < 0.001 else f"{value:.3f}"


def _test_line(fit: Ancova) -> str:
    name = "ANOVA" if fit.slope is None else "ANCOVA with Round 0 as the covariate"
    p = _p(fit.p) if fit.p < 0.001 else f"= {_p(fit.p)}"
    return (
        f"{name}: F({fit.df_between}, {fit.df_within}) = {fit.f:.2f}, p {p}, "
        f"partial eta squared = {fit.partial_eta_squared:.2f}"
    )


def _means(comparison: Comparison) -> list[str]:
    adjusted = comparison.ancova.adjusted_means if comparison.ancova else {}
    rows = [
        [c.name, str(c.teams), str(c.ended_early), *map(rounded, (c.baseline_mean, c.mean, c.sd, adjusted.get(c.name)))]
        for c in comparison.conditions
    ]
    heads = ["Condition", "Teams", "Ended early", "Round 0", "Mean", "SD", "Adjusted mean"]
    return [f"{comparison.scale.label}, with each team's mean after Round 0 as one observation", *_table(heads, rows)]


def _structures(comparison: Comparison) -> list[str]:
    known = [c for c in comparison.conditions if c.structures_tried is not None]
    rows = [[c.name, rounded(c.structures_tried), rounded(c.changes_per_round)] for c in known]
    return _table(["Condition", "Structures tried per team", "Changes per round"], rows) if rows else []


def _entropies(comparison: Comparison) -> list[str]:
    known = [c for c in comparison.conditions if c.final_values]
    dimensions = list(dict.fromkeys(name for condition in known for name in condition.final_values))
    rows = [
        [name, *(rounded(c.final_values[name].entropy if name in c.final_values else None) for c in known)]
        for name in dimensions
    ]
    if not any(final.entropy is not None for condition in known for final in condition.final_values.values()):
        return [f"The entropy of final values takes {LEAST_TEAMS} finished teams in a condition."] if known else []
    heading = "Normalised entropy of final values (0: all teams ended alike; 1: spread evenly)"
    return [heading, *_table(["Dimension", *(condition.name for condition in known)], rows)]


def _again(comparison: Comparison) -> list[str]:
    if not (totals := comparison.work_together_again):
        return []
    rows = [[name, *(str(given[answer]) for answer in ANSWERS)] for name, given in totals.items() if given]
    lines = _table([_WORK_AGAIN, *ANSWERS.values()], rows) if rows else [f"{_WORK_AGAIN}: not shown."]
    return lines + ([_WITHHELD] if len(rows) < len(totals) else [])


def _table(heads: Sequence[str], rows: Sequence[Sequence[str]]) -> list[str]:
    """Plain text that is never folded to a terminal's width. A column with nothing in it is left out."""
    columns = [column for column in zip(heads, *rows, strict=True) if any(cell != "-" for cell in column[1:])]
    padded = [
        [(cell.rjust if place else cell.ljust)(max(map(len, column))) for cell in column]
        for place, column in enumerate(columns)
    ]
    return ["  ".join(row) for row in zip(*padded, strict=True)]

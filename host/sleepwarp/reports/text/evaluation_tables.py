"""An evaluation's figures as tables and sentences, for the terminal and the page alike."""

from collections import Counter
from collections.abc import Sequence

from sleepwarp.evaluation.results import (
    Comparison,
    Evaluation,
    Interval,
    SelectionStability,
    spread_of,
)
from sleepwarp.reports.text.wording import left_out_lines, number
from sleepwarp.scoring.metrics import Metrics

Rows = list[list[str]]

BY_CLASS = {
    "sensitivity": "sensitivity",
    "specificity": "specificity",
    "precision": "precision",
    "pr_area": "PR area",
}
STATISTICS = {
    "total_sleep_min": "Total sleep time, min",
    "total_wake_min": "Total wake time, min",
    "sleep_efficiency_percent": "Sleep efficiency, %",
    "sleep_onset_latency_min": "Sleep onset latency, min",
    "waso_min": "Wake after sleep onset, min",
    "snooze_min": "Snooze time, min",
}


def span(interval: Interval, spec: str = ".2f") -> str:
    return "n/a" if interval is None else f"{interval[0]:{spec}} to {interval[1]:{spec}}"


def headline(evaluation: Evaluation) -> str:
    text = f"Pooled kappa {number(evaluation.pooled.kappa, '.3f')}"
    if evaluation.kappa_interval:
        text += f" (95 % interval over subjects: {span(evaluation.kappa_interval)})"
    scheme = {
        "leave-one-subject-out": "leaving one subject out",
        "train-here-test-there": "on another study",
    }.get(evaluation.validation, f"in {len(evaluation.folds)} folds of subjects")
    text += f", {'scoring live, ' * evaluation.live}{scheme}, through the fixed-point core."
    if (own := evaluation.subject_kappa).sd is not None:
        text += (
            f" The subjects' own kappas have a mean of {own.mean:.3f} "
            f"(SD {own.sd:.2f}, from {own.min:.2f} to {own.max:.2f})."
        )
    return text


def cautions(evaluation: Evaluation) -> list[str]:
    return [*left_out_lines(evaluation.left_out), *evaluation.notices]


def sought_class(evaluation: Evaluation) -> str:
    """The positive one, where a table has room for only one."""
    return next(name for name in ("wake", "deep", "rem") if name in evaluation.classes)


def subject_rows(evaluation: Evaluation) -> Rows:
    sought = sought_class(evaluation)

    def values(metrics: Metrics) -> list[float | None]:
        return [
            metrics.kappa,
            metrics.accuracy,
            *(getattr(metrics, one)[sought] for one in BY_CLASS),
        ]

    def row(name: str, epochs: object, figures: Sequence[float | None]) -> list[str]:
        return [name, str(epochs), *(number(value, ".3f") for value in figures)]

    table = {name: values(metrics) for name, metrics in evaluation.subjects.items()}
    spreads = list(map(spread_of, zip(*table.values(), strict=True)))
    return [
        [
            "subject",
            "epochs",
            "kappa",
            "accuracy",
            f"{sought}: sensitivity",
            *list(BY_CLASS.values())[1:],
        ],
        *(row(name, evaluation.subjects[name].epochs, figures) for name, figures in table.items()),
        row("(mean)", "", [one.mean for one in spreads]),
        row("(SD)", "", [one.sd for one in spreads]),
        row("(all)", evaluation.pooled.epochs, values(evaluation.pooled)),
    ]


def class_rows(evaluation: Evaluation) -> Rows:
    def cell(figure: str, name: str) -> str:
        value, interval = (
            getattr(evaluation.pooled, figure)[name],
            evaluation.intervals[f"{figure}.{name}"],
        )
        return number(value, ".2f") + (f" ({span(interval)})" if interval else "")

    titles = {"class_kappa": "kappa"} | BY_CLASS
    rows = ([name, *(cell(figure, name) for figure in titles)] for name in evaluation.classes)
    return [["against the rest", *titles.values()], *rows]


def statistics_rows(evaluation: Evaluation) -> Rows:
    rows = [["reference less model", "bias", "limits of agreement", "mean absolute error"]]
    for name, title in STATISTICS.items():
        one = evaluation.sleep_statistics[name]
        rows.append(
            [title, f"{one.bias:.1f}", span(one.limits, ".1f"), f"{one.mean_absolute_error:.1f}"]
        )
    return rows


def feature_rows(evaluation: Evaluation) -> Rows:
    times = Counter(name for fold in evaluation.folds for name in fold.features)
    rows = (
        [
            name,
            f"{power.asmd:.2f}",
            f"{power.anova_f:.1f}",
            f"{times[name]} of {len(evaluation.folds)}",
        ]
        for name, power in evaluation.features.items()
    )
    return [["feature", "ASMD", "ANOVA F", "folds that use it"], *rows]


def choice_lines(evaluation: Evaluation) -> list[str]:
    chosen: dict[str, Counter[float]] = {}
    for fold in evaluation.folds:
        for name, value in fold.choices.items():
            chosen.setdefault(name, Counter())[value] += 1
    return [
        f"The folds' {name}: "
        + ", ".join(f"{value:g} in {count}" for value, count in counts.most_common())
        for name, counts in chosen.items()
    ]


def probability_lines(evaluation: Evaluation) -> list[str]:
    lines = []
    if c := evaluation.calibration:
        lines.append(
            f"The chosen stage has a mean probability of {c.mean_confidence:.2f}, "
            f"with a calibration error of {c.error:.3f}."
        )
    if f := evaluation.forecast:
        lines.append(
            f"Deep sleep five minutes ahead: kappa {number(f.kappa, '.3f')} and Brier score "
            f"{f.brier:.3f}. Carrying the stage forward gives {number(f.carried_kappa, '.3f')} and "
            f"{f.carried_brier:.3f}; carrying its probability, {f.carried_chance_brier:.3f}."
        )
    return lines


def stability_sentence(stability: SelectionStability) -> str:
    s = stability
    return (
        f"A fold selects {s.mean_features:.1f} features (SD {s.sd_features:.1f}); all folds "
        f"together select {s.distinct_features}, each {s.mean_times_selected:.1f} times on average."
    )


def comparison_sentence(comparison: Comparison) -> str:
    c = comparison
    wins = sum(first > second for first, second in c.subject_kappas.values())
    return (
        f"Pooled kappa is {number(c.kappas[0], '.3f')} for {c.recipes[0]} and "
        f"{number(c.kappas[1], '.3f')} for {c.recipes[1]}: a difference of "
        f"{number(c.difference, '+.3f')} (95 % interval {span(c.interval, '+.3f')}). The first is "
        f"ahead in {wins} of {len(c.subject_kappas)} subjects "
        f"(Wilcoxon p = {number(c.p_value, '.2g')})."
    )

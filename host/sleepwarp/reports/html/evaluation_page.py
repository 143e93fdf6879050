"""An evaluation's report.html."""

from sleepwarp.evaluation.results import BlandAltman, Comparison, Evaluation
from sleepwarp.reports.html.confusion_matrix import confusion_table
from sleepwarp.reports.html.page import facts, page, paragraph, remark, section, table, tiles
from sleepwarp.reports.svg.xy_graph import Axis, Series, graph, side_by_side
from sleepwarp.reports.text import evaluation_tables as tables
from sleepwarp.reports.text.wording import KAPPA, NOT_MEDICAL, agreement_lines, number

_MEANINGS = (
    ("Sensitivity", "The share of a stage's epochs that the model finds; also called recall."),
    ("Specificity", "The share of all other epochs that it gives another stage."),
    ("Precision", "The share that is right, of the epochs that it gives the stage."),
    (
        "PR area",
        "Precision, averaged over all recalls. Guessing gives the stage's share.",
    ),
)


def evaluation_page(evaluation: Evaluation, comparison: Comparison | None = None) -> str:
    e = evaluation
    nights = f"{len(e.predictions)} nights of {len(e.subjects)} subjects"
    headlines = [
        ("Kappa", number(e.pooled.kappa, ".2f")),
        ("Its 95 % interval", tables.span(e.kappa_interval)),
        ("Accuracy", number(e.pooled.accuracy, ".2f")),
        ("Subjects", str(len(e.subjects))),
    ]
    sections = [
        tiles(headlines),
        paragraph(
            f"{KAPPA} Expect less for people or sensors unlike these, and if the recipe was "
            "chosen by trying several on this study."
        ),
        _pooled(e),
        _graphs(e),
        _comparison(comparison) if comparison else "",
        _subjects(e),
        _statistics(e) if e.sleep_statistics else "",
        _features(e),
    ]
    return page(
        f"Evaluation: {e.recipe}",
        f"{tables.headline(e)} Tested on {e.pooled.epochs} epochs from {nights}. {NOT_MEDICAL}",
        tables.cautions(e),
        "".join(sections),
    )


def _pooled(e: Evaluation) -> str:
    accuracy = f"{number(e.pooled.accuracy, '.3f')} ({tables.span(e.intervals['accuracy'])})"
    return section(
        "All epochs together",
        paragraph(
            f"Accuracy is {accuracy}. Brackets hold 95 % intervals, from drawing the subjects "
            "again. An epoch that the model leaves unscored counts as wrong."
        ),
        table(_by_figure(tables.class_rows(e)), "intervals"),
        facts(_MEANINGS),
        confusion_table(e.pooled, e.classes),
        *map(paragraph, tables.probability_lines(e)),
        paragraph(" ".join(agreement_lines(e.agreement, "the held-out nights"))),
    )


def _by_figure(rows: tables.Rows) -> tables.Rows:
    """A column for each class, and each interval under its figure, as a phone is narrow."""
    return [[cell.replace(" (", "\n(") for cell in column] for column in zip(*rows, strict=True)]


def _graphs(e: Evaluation) -> str:
    curves = [Series(points, label=name) for name, points in e.pr_curves.items() if points]
    graphs = [
        graph("Precision against recall", Axis("recall", 0, 1), Axis("precision", 0, 1), curves),
        _subject_kappas(e),
    ]
    text = "The nearer a stage's curve is to the top right, the better the model finds it."
    if e.learning_curve:
        graphs.append(_learning_curve(e))
        text += (
            " If the curve for unseen subjects still rises at its end, more subjects should help;"
            " a wide gap between the two curves means that the model overfits."
        )
    return section("Curves", side_by_side(graphs), remark(text))


def _kappa_axis(name: str, kappas: list[float]) -> Axis:
    return Axis(name, min([0, *(kappa - 0.05 for kappa in kappas)]), 1)


def _subject_kappas(e: Evaluation) -> str:
    kappas = sorted(one.kappa for one in e.subjects.values() if one.kappa is not None)
    x = Axis.around("subjects, in order of kappa", [1, len(kappas)], least_step=1)
    series = [Series(list(enumerate(kappas, start=1)), "dots")]
    if (pooled := e.pooled.kappa) is not None:
        series.append(Series([(x.low, pooled), (x.high, pooled)], "guide", "pooled"))
    return graph("Kappa of each subject", x, _kappa_axis("kappa", [*kappas, pooled or 0]), series)


def _learning_curve(e: Evaluation) -> str:
    sides = {
        "unseen subjects": [(point.subjects, point.test_kappa) for point in e.learning_curve],
        "training subjects": [(point.subjects, point.training_kappa) for point in e.learning_curve],
    }
    series = [
        Series([(size, kappa) for size, kappa in points if kappa is not None], "both", name)
        for name, points in sides.items()
    ]
    sizes = [point.subjects for point in e.learning_curve]
    y = _kappa_axis("pooled kappa", [kappa for one in series for _, kappa in one.points])
    return graph("Learning curve", Axis.around("training subjects", sizes, 1), y, series)


def _comparison(comparison: Comparison) -> str:
    first, second = comparison.recipes
    points = [(theirs, ours) for ours, theirs in comparison.subject_kappas.values()]
    kappas = [kappa for point in points for kappa in point]
    x, y = _kappa_axis(second, kappas), _kappa_axis(first, kappas)
    series = [Series(points, "dots"), Series([(x.low, x.low), (1, 1)], "guide", "equal")]
    return section(
        f"Against {second}",
        paragraph(tables.comparison_sentence(comparison)),
        side_by_side([graph("Kappa of each subject", x, y, series)]),
        remark(f"A dot above the line is a subject for whom {first} does better."),
    )


def _subjects(e: Evaluation) -> str:
    """In two tables, so that a phone hides no column."""
    rows = tables.subject_rows(e)
    by_class = [["subject", "sens.", "spec.", "prec.", "PR area"]]
    by_class += [[row[0], *row[4:]] for row in rows[1:]]
    text = (
        "The second table gives sensitivity, specificity, precision and PR area for "
        f"{tables.sought_class(e)} against the rest."
    )
    halves = table([row[:4] for row in rows]), table(by_class)
    return section("Subjects", paragraph(text), f'<div class="halves">{"".join(halves)}</div>')


def _bland_altman(title: str, one: BlandAltman) -> str:
    points = [((a + b) / 2, a - b) for a, b in zip(one.reference, one.estimate, strict=True)]
    levels = [(one.bias, "guide"), *((limit, "limit") for limit in one.limits or ())]
    x = Axis.around("mean of the two", [mean for mean, _ in points])
    y = Axis.around("reference less model", [*(b for _, b in points), *(at for at, _ in levels)])
    lines = [Series([(x.low, at), (x.high, at)], style) for at, style in levels]
    return graph(title, x, y, [Series(points, "dots"), *lines])


def _statistics(e: Evaluation) -> str:
    plots = [
        _bland_altman(title, e.sleep_statistics[name]) for name, title in tables.STATISTICS.items()
    ]
    return section(
        "Sleep statistics",
        paragraph(
            "Over the epochs that both sides score. In these Bland-Altman plots a dot is a night, "
            "the solid line is the bias, and the dashed ones are the 95 % limits of agreement. "
            "A bias above 0 means that the model gives too little."
        ),
        table(tables.statistics_rows(e)),
        side_by_side(plots),
    )


def _features(e: Evaluation) -> str:
    stability = [tables.stability_sentence(e.stability)] if e.stability else []
    return section(
        "Features and selection stability" if e.stability else "Features",
        *map(paragraph, [*stability, *tables.choice_lines(e)]),
        paragraph(
            "The absolute standardised mean difference (ASMD) and ANOVA F say how well each "
            "feature's z-scores, unsmoothed, part the classes. More is better."
        ),
        table(tables.feature_rows(e)),
    )

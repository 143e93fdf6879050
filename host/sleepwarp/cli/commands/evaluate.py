from argparse import Namespace

from sleepwarp.cli.console import show, tell
from sleepwarp.cli.flags.reading import channels_of
from sleepwarp.errors import SleepwarpError
from sleepwarp.evaluation.comparison import compare
from sleepwarp.evaluation.evaluate import evaluate_alike, for_evaluation, with_hypnograms
from sleepwarp.io.atomic import check_outputs, write_files
from sleepwarp.io.writing import to_json
from sleepwarp.model.catalogue import load_recipe, locate_recipe
from sleepwarp.reports.html.evaluation_page import evaluation_page
from sleepwarp.reports.text.evaluation import evaluation_document, evaluation_lines, predictions_csv
from sleepwarp.study.parallel.choice import open_pool
from sleepwarp.study.study_file import study_files

_OUTPUTS = ("evaluation.json", "predictions.csv", "report.html")


def run(arguments: Namespace) -> None:
    paths = [arguments.out / name for name in _OUTPUTS] if arguments.out else []
    studies = [arguments.study, arguments.test, *arguments.also, *arguments.unstaged]
    names = (
        [arguments.recipe] if arguments.against is None else [arguments.recipe, arguments.against]
    )
    inputs = [file for study in filter(None, studies) for file in study_files(study)]
    check_outputs(paths, [*inputs, *(locate_recipe(name)[0] for name in names)])
    recipes = list(map(load_recipe, names))
    if set(recipes[0].classes) != set(recipes[-1].classes):  # known now, and not after the work
        raise SleepwarpError(f"{' and '.join(names)} have different classes")
    folds = recipes[0].folds if arguments.folds is None and not arguments.test else arguments.folds
    recipes = [for_evaluation(one, folds, arguments.test, arguments.live) for one in recipes]
    recipes = with_hypnograms(recipes, arguments.hypnograms, studies)
    curve = bool(paths) if arguments.learning_curve is None else arguments.learning_curve
    with open_pool(arguments.jobs, arguments.scheduler) as pool:
        evaluation, *others = evaluate_alike(
            arguments.study,
            recipes,
            resp=None,
            channels=channels_of(arguments),
            test=arguments.test,
            also=arguments.also,
            learning_curve=curve,
            pool=pool,
            unstaged=arguments.unstaged,
        )
    comparison = compare(evaluation, others[0]) if others else None
    document = to_json(evaluation_document(evaluation, comparison))
    if paths:
        contents = document, predictions_csv(evaluation), evaluation_page(evaluation, comparison)
        write_files(dict(zip(paths, contents, strict=True)))
        tell(f"wrote {', '.join(map(str, paths))}")
    if arguments.json:
        print(document, end="")
    else:
        show(*evaluation_lines(evaluation, comparison))

from argparse import Namespace

from sleepwarp.cli.console import show, tell
from sleepwarp.files.atomic import check_outputs, write_files
from sleepwarp.files.study import study_files
from sleepwarp.reports.evaluation import evaluation_document, evaluation_lines, predictions_csv
from sleepwarp.reports.tables import to_json
from sleepwarp.workflows.training import evaluate

_OUTPUTS = ("evaluation.json", "predictions.csv")


def run(arguments: Namespace) -> None:
    paths = [arguments.out / name for name in _OUTPUTS] if arguments.out else []
    check_outputs(paths, [*study_files(arguments.study), arguments.recipe])
    evaluation = evaluate(arguments.study, arguments.recipe, resp=arguments.resp)
    document = to_json(evaluation_document(evaluation))
    if paths:
        write_files(dict(zip(paths, [document, predictions_csv(evaluation)], strict=True)))
        tell(f"wrote {', '.join(map(str, paths))}")
    if arguments.json:
        print(document, end="")
    else:
        show(*evaluation_lines(evaluation))

from argparse import Namespace

from sleepwarp.cli.console import show, tell
from sleepwarp.cli.flags.reading import channels_of
from sleepwarp.evaluation.quantisation import agreement_on_study
from sleepwarp.io.atomic import check_outputs, is_stream
from sleepwarp.model.catalogue import load_model
from sleepwarp.model.export import export_model
from sleepwarp.model.released import known_fault
from sleepwarp.reports.text.cost import cost_lines
from sleepwarp.reports.text.wording import agreement_lines
from sleepwarp.study.study_file import study_files


def run(arguments: Namespace) -> None:
    study = arguments.study
    check_outputs([arguments.out], [arguments.model, *(study_files(study) if study else [])])
    model = load_model(arguments.model)
    if study:
        lines = agreement_lines(
            agreement_on_study(model, study, channels_of(arguments)), str(study)
        )
    elif model.card:
        lines = agreement_lines(model.card.agreement, "the training nights")
    else:
        lines = ["A bare blob has no float model to compare with."]
    if fault := known_fault(model):
        tell(fault)
    export_model(model, arguments.out, arguments.format)
    for line in (*lines, *cost_lines(model)):
        (tell if is_stream(arguments.out) else show)(line)  # the stream may be stdout
    tell(f"wrote {arguments.out}: a blob of {len(model.blob)} bytes")

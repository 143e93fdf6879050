from argparse import Namespace

from sleepwarp.cli.console import show, tell
from sleepwarp.cli.flags.reading import channels_of
from sleepwarp.cli.reading import night_of
from sleepwarp.data.features import signals_of
from sleepwarp.data.model import Model
from sleepwarp.data.stages import EPOCH_S
from sleepwarp.evaluation.quantisation import agreement_on_study
from sleepwarp.firmware.export import export_model
from sleepwarp.firmware.packages.folder import write_package
from sleepwarp.firmware.packages.layouts import LAYOUTS, Package, build_package
from sleepwarp.io.atomic import check_outputs, is_stream
from sleepwarp.model.catalogue import check_runs_on_device, load_model
from sleepwarp.model.released import known_fault
from sleepwarp.model.sizes import model_sizes
from sleepwarp.reports.text.cost import cost_lines
from sleepwarp.reports.text.hil import unexercised_rows
from sleepwarp.reports.text.wording import agreement_lines, columns
from sleepwarp.study.study_file import study_files


def run(arguments: Namespace) -> None:
    study, is_package = arguments.study, arguments.format in LAYOUTS
    inputs = [arguments.model, *(study_files(study) if study else [])]
    check_outputs([] if is_package else [arguments.out], inputs)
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
    if is_package:
        package = _export_package(model, arguments)
        show(*lines, *_package_lines(model, package))
        example = arguments.out / LAYOUTS[arguments.format].example
        tell(f"wrote {len(package.files)} files in {arguments.out}; start with {example}")
        return
    export_model(
        model,
        arguments.out,
        arguments.format,
        sensors=arguments.sensors,
        without=arguments.without,
        vectors=arguments.files,
        vector_minutes=arguments.vector_minutes,
    )
    for line in (*lines, *cost_lines(model)):
        (tell if is_stream(arguments.out) else show)(line)  # the stream may be stdout
    tell(f"wrote {arguments.out}: a blob of {len(model.blob)} bytes")


def _export_package(model: Model, arguments: Namespace) -> Package:
    check_runs_on_device(model)
    night = None
    if arguments.files:
        night = night_of(arguments, arguments.sensors or signals_of(model.features))
    choices = arguments.sensors, arguments.without, night, arguments.vector_minutes
    package = build_package(model, arguments.format, *choices)
    write_package(package, arguments.out, arguments.force)
    return package


def _package_lines(model: Model, package: Package) -> list[str]:
    sizes = {size.name: size.value for size in model_sizes(model.blob, package.sensors)}
    vectors = package.vectors
    others = sorted({part.lower() for part in package.parts} - set(package.sensors))
    source = "a simulated night" if vectors.is_simulated else "the recording"
    return columns(
        [
            ["Sensors", ", ".join(package.sensors)],
            ["Other parts", ", ".join(others) or "none"],
            ["Flash", f"{len(model.blob):,} bytes of model, beside the code"],
            ["RAM", f"at most {sizes['TRACKER_BYTES']:,} bytes for the tracker, beside the stack"],
            ["Storage", f"{sizes['STORAGE_BYTES_AN_HOUR']:,} bytes an hour, and the model a night"],
            [
                "Test vectors",
                f"{len(vectors.expected.rows) * EPOCH_S / 60:g} min of {source}, from epoch "
                f"{vectors.first_epoch}; {vectors.size_bytes:,} bytes of flash while they are used",
            ],
            *unexercised_rows(*vectors.unexercised),
        ]
    )

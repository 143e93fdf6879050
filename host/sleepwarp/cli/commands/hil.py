import time
from argparse import Namespace
from functools import partial

from sleepwarp.cli.console import show
from sleepwarp.cli.reading import night_and_model, night_of
from sleepwarp.data.hil import HilResult
from sleepwarp.emulation.hil import run_hil
from sleepwarp.emulation.hil_stored_night import default_to_store
from sleepwarp.emulation.own_firmware.prove import prove_by_log, prove_by_source
from sleepwarp.emulation.own_firmware.same_samples import is_sample_file
from sleepwarp.errors import SleepwarpError
from sleepwarp.io.atomic import check_outputs, write_files
from sleepwarp.io.writing import to_json
from sleepwarp.reports.text.hil import failed_junit, hil_document, hil_junit, hil_lines


def run(arguments: Namespace) -> None:
    reports = [arguments.out / name for name in ("junit.xml", "hil.json")] if arguments.out else []
    check_outputs(reports, [*arguments.files, arguments.model or "", arguments.log or ""])
    for stale in reports:  # or a run that is killed would leave an earlier one's pass
        stale.unlink(missing_ok=True)
    started = time.monotonic()
    try:
        result = _result(arguments)
    except SleepwarpError as error:
        target = arguments.target or str(arguments.log)
        failure = failed_junit(target, str(error), time.monotonic() - started)
        write_files(dict(zip(reports, [failure], strict=False)))
        raise
    document = to_json(hil_document(result))
    write_files(
        dict(zip(reports, [hil_junit(result, time.monotonic() - started), document], strict=False))
    )
    if arguments.json:
        print(document, end="")
    else:
        show(*hil_lines(result))
    if result.first_mismatch:
        cause = f". Likely cause: {result.likely_cause}" if result.likely_cause else ""
        raise SleepwarpError(
            f"{result.target} differs from the host: {result.first_mismatch}{cause}"
        )


def _result(arguments: Namespace) -> HilResult:
    files, reading = arguments.files, (arguments.stages, partial(night_of, arguments))
    if sum(map(bool, (arguments.log, arguments.source, arguments.stored))) > 1:
        raise SleepwarpError("give only one of --log, --source and --stored")
    if arguments.log:
        return prove_by_log(files, arguments.log, arguments.model, *reading)
    if arguments.source:
        return prove_by_source(files, arguments.source, arguments.target, arguments.model, *reading)
    if is_sample_file(files):
        raise SleepwarpError(f"{files[0]}: test vectors go with --log or --source; give a night")
    night, model = night_and_model(arguments)
    if arguments.stored and arguments.model is None and arguments.stages is None:
        model = default_to_store(arguments.target, night.kinds, model)
    return run_hil(night, arguments.target, model, stored=arguments.stored)

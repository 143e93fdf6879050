import time
from argparse import Namespace

from sleepwarp.cli.console import show
from sleepwarp.cli.reading import night_and_model
from sleepwarp.emulation.hil import run_hil
from sleepwarp.errors import SleepwarpError
from sleepwarp.io.atomic import check_outputs, write_files
from sleepwarp.io.writing import to_json
from sleepwarp.reports.text.hil import failed_junit, hil_document, hil_junit, hil_lines


def run(arguments: Namespace) -> None:
    reports = [arguments.out / name for name in ("junit.xml", "hil.json")] if arguments.out else []
    check_outputs(reports, [*arguments.files, arguments.model or ""])
    for stale in reports:  # or a run that is killed would leave an earlier one's pass
        stale.unlink(missing_ok=True)
    started = time.monotonic()
    try:
        night, model = night_and_model(arguments)
        result = run_hil(night, arguments.target, model, stored=arguments.stored)
    except SleepwarpError as error:
        failure = failed_junit(arguments.target, str(error), time.monotonic() - started)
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
        raise SleepwarpError(f"{result.target} differs from the host: {result.first_mismatch}")

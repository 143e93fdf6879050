"""What the numbers in a hypnogram mean. Labs differ, so the user says which coding it is."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from sleepwarp.data.stages import Hypnogram
from sleepwarp.errors import SleepwarpError
from sleepwarp.io.stage_labels import known_stage, stage_code

Coding = str | Mapping[Any, str | int]

_RK = "0=W 1=N1 2=N2 3=N3 4=N3 5=REM"
_AASM = "0=W 1=N1 2=N2 3=N3 4=REM"
CODINGS = {
    "aasm": f"{_AASM} -1=? -2=? 9=?",
    "rk": f"{_RK} -1=? 6=? 9=?",
    "ucddb": "0=W 1=REM 2=N1 3=N2 4=N3 5=N3 6=? 7=? 8=?",
    "sleepecg": "5=W 4=REM 3=N1 2=N2 1=N3 0=?",
}
_ALIASES = {"yasa": "aasm", "nsrr": "rk", "profusion": "rk", "sleep-accel": "rk"}
CHOICES = (
    "aasm (4 is REM), rk (5 is REM), ucddb (1 is REM), sleepecg (5 is wake), "
    "or a map such as 0=W,1=N1,2=N2,3=N3,4=REM,9=?"
)


def stages_by_code(coding: Coding) -> dict[str, str]:
    """From a coding's name, from text such as ``0=W,1=REM``, or from a mapping."""
    if isinstance(coding, Mapping):
        pairs = [(str(code), str(stage)) for code, stage in coding.items()]
    else:
        name = str(coding).strip().casefold().replace("_", "-")
        text = CODINGS.get(_ALIASES.get(name, name), str(coding))
        parts = re.split(r"[,;\s]+", re.sub(r"\s*=\s*", "=", text).strip(",; "))
        if not all("=" in part for part in parts):
            raise SleepwarpError(f"the coding {coding!r} is unknown; choose {CHOICES}")
        pairs = [(part.partition("=")[0], part.partition("=")[2]) for part in parts]
    stages: dict[str, str] = {}
    for number, name in pairs:
        code, stage = stage_code(number), known_stage(name)
        if code is None or stage is None or not name:
            raise SleepwarpError(
                f"the coding has {number}={name}; give a whole number, and W, N1, N2, N3, REM or ?"
            )
        if stages.setdefault(code, stage) != stage:
            raise SleepwarpError(f"the coding gives {code} two stages; keep one")
    return stages


def codes_in(hypnogram: Hypnogram) -> list[str]:
    """The numbers that need a coding. Between W and R, 1 to 4 are the stages of those names."""
    labels = set(hypnogram.labels)
    codes = sorted(filter(stage_code, labels), key=int)
    return [] if labels >= {"wake", "rem"} and set(codes) <= set("1234") else codes


def decoded(hypnogram: Hypnogram, stages: Mapping[str, str] | None) -> Hypnogram:
    codes = codes_in(hypnogram)
    if codes and stages is None:
        raise SleepwarpError(
            f"its stages are numbers ({', '.join(codes[:12])}), and labs number stages differently;"
            f" name their coding with --coding, or in a study's coding column: {CHOICES}"
        )
    stages = stages if codes and stages is not None else stages_by_code(_RK)
    if unknown := [code for code in codes if code not in stages]:
        raise SleepwarpError(
            f"it has the stage {unknown[0]}, which the coding lacks; choose {CHOICES}"
        )
    return replace(hypnogram, labels=tuple(stages.get(one, one) for one in hypnogram.labels))

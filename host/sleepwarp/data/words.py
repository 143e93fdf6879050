"""Lengths of time and names of stages, as people read them."""


def duration(minutes: float | None) -> str:
    if minutes is None:
        return "n/a"
    hours, rest = divmod(minutes, 60)
    return f"{hours:g} h {rest:g} min" if hours else f"{rest:g} min"


def stage_title(stage: str) -> str:
    return stage.upper() if stage.endswith("rem") else stage.capitalize().replace("_", " ")

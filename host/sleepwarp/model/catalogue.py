"""Finds models and recipes, shipped or the user's own."""

import os
import re
from pathlib import Path

from sleepwarp.arguments import check_types
from sleepwarp.core.blob import MAGIC, LoadedBlob
from sleepwarp.data.features import reference_only
from sleepwarp.data.model import Model
from sleepwarp.data.recipe import Recipe
from sleepwarp.errors import SleepwarpError, about
from sleepwarp.model.json_file import read_model_json
from sleepwarp.model.recipe_file import read_recipe

DEFAULT_MODEL = "breathing"  # of the calls that have no night to choose by
AUTO = "auto"
_SHIPPED = {
    "model": Path(__file__).with_name("shipped"),
    "recipe": Path(__file__).with_name("recipes"),
}
_LARGEST_BLOB_BYTES = 1 << 20

# With the signals that each is made for.
SHIPPED_MODELS = {
    "cardiorespiratory": ("resp", "beats"),
    "wrist": ("heart_rate", "activity"),
    "breathing-activity": ("resp", "activity"),
    "breathing": ("resp",),
    "heart": ("beats",),
    "oximetry": ("heart_rate", "spo2"),
    "activity": ("activity",),
    "microbit": ("resp",),
    "tiny": ("resp", "activity"),
    "cardiac": ("beats", "activity"),  # any heart signal will do, and activity is optional
    "respiratory": ("resp",),
}

ModelSource = Model | str | os.PathLike[str]


@check_types
def load_model(source: ModelSource = DEFAULT_MODEL) -> Model:
    """Load a shipped model by name, or a model from a file.

    Parameters
    ----------
    source : str, path or Model, optional
        A name from docs/models.md, JSON from `save_model`, or a blob from `export_model`. A
        `Model` is returned as it is.

    Returns
    -------
    Model
        Checked by the core.

    Raises
    ------
    SleepwarpError
        If there is no such model, or it is damaged, was edited or needs a newer sleepwarp.

    Examples
    --------
    >>> sleepwarp.load_model("breathing").classes
    ('wake', 'sleep')
    """
    if isinstance(source, Model):
        return source
    if source == AUTO:
        raise SleepwarpError(
            f"{AUTO} chooses by a night's signals, and here there is no night; give a model's name "
            "or file (sleepwarp models lists the shipped ones)"
        )
    path = locate_model(source)
    with about(path):
        with path.open("rb") as file:
            content = file.read(_LARGEST_BLOB_BYTES)
        model = None if content.startswith(MAGIC) else read_model_json(path)
        loaded = LoadedBlob(model.blob if model else content)
        if not loaded.classes:
            raise SleepwarpError("this blob extracts features but has no classes to score")
        if model is None:
            size = int.from_bytes(content[8:12], "little")  # a flash dump has padding after it
            return Model(path.stem, loaded.classes, loaded.features, content[:size])
        if (model.classes, model.features) != (loaded.classes, loaded.features):
            raise SleepwarpError("the model's blob belongs to another model; train it again")
        return model


def locate_model(source: str | os.PathLike[str]) -> Path:
    return _locate(source, "model", ".json")


def check_runs_on_device(model: Model) -> None:
    if lacking := reference_only(model.features):
        raise SleepwarpError(
            f"{model.name}: the core does not compute {', '.join(lacking)}; train without them"
        )


def load_recipe(source: str | os.PathLike[str]) -> Recipe:
    return read_recipe(*locate_recipe(source))


def shipped_recipes() -> list[str]:
    return sorted(path.stem for path in _SHIPPED["recipe"].glob("*.toml"))


def locate_recipe(source: str | os.PathLike[str]) -> tuple[Path, str | None]:
    """Its file, and the variant that follows a colon."""
    with about(source):
        base, colon, variant = os.fspath(source).rpartition(":")
        has_variant = colon and re.fullmatch(r"[\w.-]+", variant) and not Path(source).exists()
    return _locate(
        base if has_variant else source, "recipe", ".toml"
    ), variant if has_variant else None


def _locate(source: str | os.PathLike[str], what: str, suffix: str) -> Path:
    shipped = {path.stem: path for path in sorted(_SHIPPED[what].glob(f"*{suffix}"))}
    if isinstance(source, str) and source in shipped:
        return shipped[source]
    with about(source):
        if not Path(source).exists():
            raise SleepwarpError(f"no such {what}; give a file, or one of: {', '.join(shipped)}")
    return Path(source)

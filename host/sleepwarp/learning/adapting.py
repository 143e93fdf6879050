"""Turns a trained model into the recipe that adapts it to more nights."""

from dataclasses import replace

from sleepwarp.core.blob import LoadedBlob
from sleepwarp.data.model import Card, Model
from sleepwarp.data.recipe import BandAndWindow, Recipe
from sleepwarp.errors import SleepwarpError
from sleepwarp.model.assembly import build_model
from sleepwarp.model.catalogue import load_recipe, shipped_recipes
from sleepwarp.model.recipe_file import default_recipe

_SUFFIX = "-adapted"


def adapting(start: Model, recipe: Recipe | None) -> Recipe:
    """Return the recipe, with all that the model fixes taken from the model.

    Without a recipe, it is the shipped one that the model's card names, or else the defaults.
    """
    card, classifier = start.card, start.network or start.discriminant
    if card is None or classifier is None:
        raise SleepwarpError(f"{start.name}: a bare blob cannot be adapted; give the model's JSON")
    if recipe is None and card.recipe.partition(":")[0] in shipped_recipes():
        recipe = load_recipe(card.recipe)
    searches = _searches(card)
    recipe = replace(
        recipe or default_recipe(start.classes, start.features),
        name=start.name.removesuffix(_SUFFIX) + _SUFFIX,
        classes=start.classes,
        features=start.features,
        profile=card.profile,
        grids={name: (point,) for name, point in searches.items() if name in start.features},
        selection="none",
        classifier="sequence" if start.network else "discriminant",
        scores_live=LoadedBlob(start.blob).scores_live,
        transition_gain=None,
        start=start,
    )
    profile = recipe.front_end_with(searches)
    again = build_model("", start.classes, profile, classifier, start.features, start.transitions)
    if again.blob != start.blob:
        raise SleepwarpError(
            f"{start.name} has other front-end settings; give the recipe that trained it"
        )
    return recipe


def _searches(card: Card) -> dict[str, BandAndWindow]:
    return {
        name: (int(card.choices[f"{name} band"]), int(card.choices[f"{name} window"]))
        for name in ("resp_dtw", "resp_dfw")
        if f"{name} band" in card.choices
    }


def inherited(card: Card, start: Model) -> Card:
    """Return an adapted model's card with what still holds of the first model's."""
    old = start.card
    assert old is not None
    return replace(
        card,
        recipe=old.recipe,
        choices=old.choices | card.choices,
        credit=f"{card.credit} Adapted from {start.name}. {old.credit}".strip(),
        population=" ".join(
            filter(None, [card.population, old.population and f"Before adapting: {old.population}"])
        ),
        limits=f"{card.limits} {old.limits}".strip(),
        simulated_nights=card.simulated_nights + old.simulated_nights,
    )

"""From labelled nights to a model that the core runs."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from importlib.util import find_spec

from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.rows import view
from sleepwarp.core.scorer import stage, stage_live
from sleepwarp.data.model import Agreement, Card, Model
from sleepwarp.data.recipe import LabelledNight, Recipe, learnable
from sleepwarp.data.results import Staging
from sleepwarp.errors import SleepwarpError
from sleepwarp.learning.classifier import Fit, Learner, check_classes, class_epochs
from sleepwarp.learning.linear.fitting import LINEAR
from sleepwarp.learning.linear.planning import make_plan
from sleepwarp.learning.sequence.fitting import SEQUENCE
from sleepwarp.learning.transitions import fit_transitions
from sleepwarp.model.agreement import measure_agreement
from sleepwarp.model.assembly import build_model
from sleepwarp.study.parallel.pool import ONE_JOB, Pool
from sleepwarp.study.views import with_features

# By the recipe's classifier.kind.
LEARNERS: dict[str, Learner] = {
    **dict.fromkeys(["discriminant", "bayes", "network", "sum"], LINEAR),
    "sequence": SEQUENCE,
}


@dataclass(frozen=True, eq=False)
class Trained:
    """A fit, and the model that runs it in fixed point."""

    fit: Fit
    model: Model

    def stage(self, night: LabelledNight, live: bool = False) -> Staging:
        """Stage a night in the core. The staging's features are those that the scorer used."""
        blob, extraction = LoadedBlob(self.model.blob), night.live if live else night.final
        assert extraction is not None
        rows = extraction.select(self.fit.features, self.fit.searches).rows
        if not live:
            return stage(blob, rows)
        return replace(stage_live(blob, rows), features=view(rows, live=True))

    def agreement(self, stagings: Iterable[Staging]) -> Agreement:
        """Compare the core's stagings with float scoring."""
        return measure_agreement(self.fit.classifier, stagings, self.model.transitions)


def check_can_fit(recipe: Recipe, has_unstaged: bool) -> None:
    """Raise unless the recipe's classifier can use such nights, and has its extra installed."""
    learner = LEARNERS[recipe.classifier]
    if has_unstaged and (recipe.start or not learner.labels_nights):
        raise SleepwarpError(
            f"{recipe.name}: only a new network learns from unstaged nights; leave them out, "
            'or set classifier.kind = "sequence"'
        )
    if missing := [name for name in learner.needs if find_spec(name) is None]:
        raise SleepwarpError(
            f"{recipe.name}: training its classifier needs {' and '.join(missing)}; "
            f"install the extra, as with pip install 'sleepwarp[{learner.extra}]'"
        )


def train_blob(nights: Sequence[LabelledNight], recipe: Recipe) -> Trained:
    """Fit the recipe's classifier and transitions, or adapt its ``start``, and quantise them."""
    learner = LEARNERS[recipe.classifier]
    if recipe.start is None:
        check_classes(nights, recipe.classes)
        fitted, transitions = learner.fit(nights, recipe), fit_transitions(nights, recipe)
    else:
        searches = {name: point for name, (point,) in recipe.grids.items()}
        nights = [with_features(night, recipe.features, searches) for night in nights]
        if not (nights := [night for night in nights if learnable(night).any()]):
            raise SleepwarpError("no epoch has both a good signal and a stage to adapt to")
        fitted = replace(learner.adapt(nights, recipe), searches=searches)
        transitions = recipe.start.transitions
    profile = recipe.front_end_with(fitted.searches)
    parts = fitted.classifier, fitted.features, transitions
    return Trained(fitted, build_model(recipe.name, recipe.classes, profile, *parts))


def fitting_bytes(nights: Sequence[LabelledNight], recipe: Recipe) -> int:
    """About the most memory that a fit holds at once."""
    return LEARNERS[recipe.classifier].peak_bytes(nights, recipe)


def _picked(recipe: Recipe, nights: Sequence[LabelledNight]) -> tuple[str, ...]:
    check_classes(nights, recipe.classes)
    return make_plan(nights, recipe).features


def after_first_round(
    training_sets: Sequence[Sequence[LabelledNight]], recipe: Recipe, pool: Pool = ONE_JOB
) -> Recipe:
    """Long et al. (2017) keep the features that CFS picks in every fold, for all folds."""
    size = fitting_bytes(training_sets[0], recipe)
    picks = pool.map(_picked, recipe, training_sets, bytes_each=size)
    kept = set(recipe.features).intersection(*picks)
    if not kept:
        raise SleepwarpError('no feature is picked in every fold; set selection.method = "cfs"')
    features = tuple(name for name in recipe.features if name in kept)
    return replace(recipe, features=features, selection="none")


def train_model(nights: Sequence[LabelledNight], recipe: Recipe, credit: str = "") -> Model:
    trained = train_blob(nights, recipe)
    fitted = trained.fit
    as_seen = (with_features(night, fitted.features, fitted.searches) for night in nights)
    used = [night for night in as_seen if learnable(night).any()]
    card = Card(
        recipe=recipe.name,
        profile=recipe.profile,
        subjects=len({night.subject for night in used}),
        nights=len(used),
        class_epochs=class_epochs(used, recipe.classes),
        shrinkage=fitted.shrinkage,
        agreement=trained.agreement(map(trained.stage, used)),
        credit=credit,
        choices=fitted.choices,
        left_out=recipe.left_out,
        nights_left_out=tuple(one.name for one in recipe.nights_left_out),
        simulated_nights=sum(night.simulated for night in used),
    )
    return replace(trained.model, card=card)

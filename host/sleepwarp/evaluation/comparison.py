"""Sets two recipes side by side, subject by subject."""

import numpy as np
from scipy.stats import wilcoxon

from sleepwarp.arguments import check_types
from sleepwarp.errors import SleepwarpError
from sleepwarp.evaluation.pooling import interval, resampled_sums
from sleepwarp.evaluation.results import Comparison, Evaluation
from sleepwarp.scoring.metrics import figures


@check_types
def compare(first: Evaluation, second: Evaluation) -> Comparison:
    """Compare the kappas of two evaluations, subject by subject.

    Parameters
    ----------
    first, second : Evaluation
        From `evaluate`, on the same study.

    Returns
    -------
    Comparison
        The difference in kappa, its interval, and a paired test.

    Raises
    ------
    SleepwarpError
        If the two have different classes, or were tested on different epochs.

    Examples
    --------
    >>> first = sleepwarp.evaluate("lab/study.csv", "recipe.toml")
    >>> second = sleepwarp.evaluate("lab/study.csv", "breathing")
    >>> sleepwarp.compare(first, second).recipes
    ('recipe', 'breathing')
    """
    if set(first.classes) != set(second.classes):
        raise SleepwarpError(f"{first.recipe} and {second.recipe} have different classes")
    if _epochs(first) != _epochs(second):
        bad = {one.name for one in first.nights_left_out} ^ {
            one.name for one in second.nights_left_out
        }
        remedy = f"; take {'; '.join(sorted(bad))} out of the study" if bad else ""
        raise SleepwarpError(
            f"{first.recipe} and {second.recipe} were tested on different epochs{remedy}"
        )
    draws = [
        figures(resampled_sums(np.array([m.confusion for m in one.subjects.values()])))["kappa"]
        for one in (first, second)
    ]
    pairs = {
        name: (ours.kappa, theirs)
        for name, ours in first.subjects.items()
        if ours.kappa is not None and (theirs := second.subjects[name].kappa) is not None
    }
    differences = [ours - theirs for ours, theirs in pairs.values() if ours != theirs]
    kappas = first.pooled.kappa, second.pooled.kappa
    return Comparison(
        recipes=(first.recipe, second.recipe),
        kappas=kappas,
        difference=None if kappas[0] is None or kappas[1] is None else kappas[0] - kappas[1],
        interval=interval(draws[0] - draws[1]) if len(first.subjects) > 1 else None,
        subject_kappas=pairs,
        p_value=float(wilcoxon(differences).pvalue) if differences else None,
    )


def _epochs(evaluation: Evaluation) -> dict[tuple[str, str], list[int]]:
    return {
        (one.subject, one.night): np.flatnonzero(one.truth >= 0).tolist()
        for one in evaluation.predictions
    }

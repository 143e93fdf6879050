"""Stages in a possible order: Viterbi decoding with a fixed lag, in float."""

from collections.abc import Sequence

import numpy as np

from sleepwarp.data.arrays import Flags, Floats, Integers
from sleepwarp.data.transitions import Transitions

_LEAST_VOTE = -64  # nats below an epoch's best; no evidence counts for more


def decode(
    votes: Floats,
    scored: Flags,
    transitions: Transitions,
    classes: Sequence[str],
    live: bool = False,
) -> Integers:
    """Return each epoch's class, or -1 where it is not scored.

    ``votes`` are the classifier's scores plus its thresholds, epochs by classes.
    """
    steps, emitted = _chain(transitions, classes, live)
    before_sleep = len(classes)
    relative = np.maximum(votes - votes.max(axis=1, keepdims=True), _LEAST_VOTE)[:, emitted]
    lookahead = 0 if live else transitions.lookahead_epochs
    chosen = np.full(len(votes), -1)
    state: int | None = before_sleep
    for first, end in np.flatnonzero(np.diff(scored, prepend=False, append=False)).reshape(-1, 2):
        state = before_sleep if state == before_sleep else None
        is_open = (np.arange(len(steps)) == before_sleep) == (state == before_sleep)
        paths = np.where(is_open, 0, -np.inf)
        for epoch, ahead in enumerate(_best_ahead(relative[first:end], steps, lookahead), first):
            paths = (paths[:, None] + steps).max(axis=0) + relative[epoch]
            state = _next_state(paths + ahead, state, steps, emitted)
            chosen[epoch] = emitted[state]
    return chosen


def _chain(transitions: Transitions, classes: Sequence[str], live: bool) -> tuple[Floats, Integers]:
    """Return the weights between states, and each state's class. The last is before sleep."""
    count = len(classes)
    steps = np.full((count + 1, count + 1), -np.inf)
    steps[:count, :count], steps[count, :count] = transitions.log_weights, transitions.first
    wake = classes.index("wake") if "wake" in classes else 0
    if "wake" in classes:
        steps[count, [wake, count]] = -np.inf, transitions.first[wake]
    steps[np.isfinite(steps)] *= transitions.live_gain if live else 1
    return steps, np.append(np.arange(count), wake)


def _best_ahead(votes: Floats, steps: Floats, lookahead: int) -> Floats:
    """For each epoch and state, the best way through the next epochs."""
    ahead = np.zeros(votes.shape)
    for _ in range(lookahead):
        ahead[:-1] = (steps + (votes[1:] + ahead[1:])[:, None, :]).max(axis=2)
    return ahead


def _next_state(through: Floats, state: int | None, steps: Floats, emitted: Integers) -> int:
    """The best state that may follow, and if possible one from which the best class may."""
    by_class = [through[emitted == index].max() for index in range(len(steps) - 1)]
    is_best = emitted == np.argmax(by_class)
    may_follow = (
        np.arange(len(steps) - 1) if state is None else np.flatnonzero(steps[state] > -np.inf)
    )
    return int(
        max(
            sorted(may_follow, key=emitted.__getitem__),
            key=lambda one: (np.isfinite(steps[one, is_best]).any(), by_class[emitted[one]]),
        )
    )

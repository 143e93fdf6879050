"""Gradient descent on the network, in JAX. ``reference.network`` defines the same layers."""

import logging
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import optax

from sleepwarp.data.arrays import Floats
from sleepwarp.data.network import Block, Convolution, Dense, NetworkWeights
from sleepwarp.errors import SleepwarpError
from sleepwarp.learning.sequence.batches import Batch, Schedule

log = logging.getLogger(__name__)

_WARM_UP_STEPS = 40
_FORECAST_WEIGHT = 0.3
_REPORTS = 5

# The weights and bias of the stem, of each block's two layers, and of the output.
Parameters = list[tuple[Any, Any]]
# The dilation and the future taps of the stem and of each block.
Taps = tuple[tuple[int, int], ...]


def optimise(
    start: NetworkWeights, batches: Iterable[Batch], schedule: Schedule, deep: int | None, name: str
) -> NetworkWeights:
    """Train the weights. An output beyond the classes forecasts the class ``deep``."""
    taps, parameters = taps_of(start), parameters_of(start)
    teacher = parameters if schedule.start_share else None
    state, losses = _optimiser(0.0, 0.0).init(parameters), []
    for step, batch in enumerate(batches, start=1):
        cosine = 0.5 + 0.5 * np.cos(np.pi * (step - 1) / schedule.steps)
        rate = schedule.learning_rate * min(step / _WARM_UP_STEPS, cosine)
        settings = np.array([rate, schedule.weight_decay, schedule.start_share], np.float32)
        parameters, state, loss = _step(taps, deep, parameters, state, teacher, batch, settings)
        losses.append(float(loss))  # waits for the step, so that batches do not pile up
        if step * _REPORTS % schedule.steps < _REPORTS:
            log.info("%s: step %d of %d, loss %.3f", name, step, schedule.steps, np.mean(losses))
            losses.clear()
    if not all(np.isfinite(array).all() for array in jax.tree.leaves(parameters)):
        raise SleepwarpError("training diverged; lower network.learning_rate")
    return _with_parameters(start, parameters)


def taps_of(weights: NetworkWeights) -> Taps:
    layers = weights.stem, *(block.depthwise for block in weights.blocks)
    return tuple((layer.dilation, layer.future) for layer in layers)


def parameters_of(weights: NetworkWeights) -> Parameters:
    layers: list[Convolution | Dense] = [weights.stem]
    for block in weights.blocks:
        layers += block.depthwise, block.pointwise
    return [
        (jnp.asarray(layer.weights, jnp.float32), jnp.asarray(layer.bias, jnp.float32))
        for layer in (*layers, weights.output)
    ]


def _with_parameters(shape: NetworkWeights, parameters: Parameters) -> NetworkWeights:
    stem, *inner, output = (
        {"weights": _rounded(weights), "bias": _rounded(bias)} for weights, bias in parameters
    )
    blocks = tuple(
        Block(replace(block.depthwise, **depthwise), Dense(**pointwise))  # type: ignore[arg-type]
        for block, depthwise, pointwise in zip(shape.blocks, inner[::2], inner[1::2], strict=True)
    )
    first = Convolution(stem["weights"], stem["bias"], shape.stem.dilation, shape.stem.future)
    return replace(shape, stem=first, blocks=blocks, output=Dense(**output))


def _rounded(array: Any) -> Floats:
    """Far finer than int8, and short in JSON."""
    return np.asarray(array, np.float64).round(5)


def forward(taps: Taps, parameters: Parameters, inputs: Any, mask: Any, kept: Any = None) -> Any:
    """The outputs, crops by epochs by classes. ``kept`` applies dropout."""
    (weights, bias), *inner, (output_weights, output_bias) = parameters
    mask = mask[..., None]
    windows = jnp.concatenate(_shifted(inputs * mask, len(weights), *taps[0]), axis=-1)
    hidden = jax.nn.relu(windows @ weights.reshape(-1, len(bias)) + bias) * mask
    for at, (depthwise, pointwise) in enumerate(zip(inner[::2], inner[1::2], strict=True)):
        filtered = _computed_once(_depthwise(hidden, depthwise[0], *taps[at + 1]))
        filtered = jax.nn.relu(filtered + depthwise[1])
        filtered = filtered if kept is None else filtered * kept[at][:, None]
        hidden = _computed_once((hidden + filtered @ pointwise[0] + pointwise[1]) * mask)
    return hidden @ output_weights + output_bias


def _filtered(values: Any, weights: Any, dilation: int, future: int) -> Any:
    # On a CPU this is several times as fast as a grouped convolution.
    shifted = _shifted(values, len(weights), dilation, future)
    return sum(one * tap for one, tap in zip(shifted, weights, strict=True))


def _filtered_gradients(dilation: int, future: int, given: Any, slope: Any) -> tuple[Any, Any]:
    """By hand, with the sums as products of matrices, which takes a third off each step."""
    (values, weights), taps = given, len(given[1])
    slope = _computed_once(slope)
    by_values = _filtered(slope, weights[::-1], dilation, taps - 1 - future)
    products = (one * slope for one in _shifted(values, taps, dilation, future))
    ones = jnp.ones(values.shape[0] * values.shape[1])
    return _computed_once(by_values), jnp.stack(
        [ones @ one.reshape(len(ones), -1) for one in products]
    )


_computed_once: Any = jax.lax.optimization_barrier  # or XLA computes it again for every tap
_depthwise = jax.custom_vjp(_filtered, nondiff_argnums=(2, 3))
_depthwise.defvjp(lambda *given: (_filtered(*given), given[:2]), _filtered_gradients)


def _shifted(values: Any, taps: int, dilation: int, future: int) -> list[Any]:
    padding = (taps - 1 - future) * dilation, future * dilation
    padded = jnp.pad(values, ((0, 0), padding, (0, 0)))
    return [padded[:, tap * dilation :][:, : values.shape[1]] for tap in range(taps)]


def _optimiser(rate: Any, weight_decay: Any) -> Any:
    is_weight = partial(jax.tree.map, lambda array: array.ndim > 1)
    adamw = optax.adamw(rate, weight_decay=weight_decay, mask=is_weight)
    return optax.chain(optax.clip_by_global_norm(1.0), adamw)


@partial(jax.jit, static_argnums=(0, 1))
def _step(
    taps: Taps,
    deep: int | None,
    parameters: Parameters,
    state: Any,
    teacher: Parameters | None,
    batch: Batch,
    settings: Any,
) -> tuple[Parameters, Any, Any]:
    rate, weight_decay, start_share = settings
    classes = batch.targets.shape[-1]
    targets, has_ahead = batch.targets, batch.targets_ahead.sum(axis=-1)
    is_deep = batch.targets_ahead[..., deep or 0]
    if teacher is not None:
        known = forward(taps, teacher, batch.inputs, batch.mask)
        chances = jax.nn.softmax(known[..., :classes]) * batch.mask[..., None]
        targets = targets + start_share * (chances - targets)
        is_deep = is_deep + start_share * (jax.nn.sigmoid(known[..., -1]) - is_deep)

    def loss_at(trial: Parameters) -> Any:
        outputs = forward(taps, trial, batch.inputs, batch.mask, batch.kept)
        log_odds = outputs[..., :classes] + batch.offsets[:, None]
        total = optax.softmax_cross_entropy(log_odds, targets).sum()
        if outputs.shape[-1] > classes:
            logit = outputs[..., -1] + batch.offsets[:, None, deep]
            missed = optax.sigmoid_binary_cross_entropy(logit, is_deep)
            total += _FORECAST_WEIGHT * (missed * has_ahead).sum()
        return total / jnp.maximum(targets.sum(), 1)

    loss, gradient = jax.value_and_grad(loss_at)(parameters)
    updates, state = _optimiser(rate, weight_decay).update(gradient, state, parameters)
    return optax.apply_updates(parameters, updates), state, loss

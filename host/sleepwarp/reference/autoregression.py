"""The autoregressive spectrum of the heart's intervals, its poles, and its bands."""

import numpy as np
from scipy.linalg import solve_toeplitz

from sleepwarp.data.arrays import Floats
from sleepwarp.reference.windows import log_share

_RATE_HZ = 4
_ORDERS = range(6, 25)
_POINTS = 2048
_LOWEST_HZ, _LF_HZ, _HF_HZ, _HIGHEST_HZ = 0.003, 0.04, 0.15, 0.4
_ADAPTED_HALF_WIDTHS_HZ = 0.055, 0.05  # of the low and the high band


def fit_autoregression(series: Floats) -> tuple[Floats, float]:
    """Yule-Walker, at the order that Akaike's criterion prefers: the polynomial and its noise."""
    centred = series - series.mean()
    lags = range(_ORDERS[-1] + 1)
    covariances = np.array([centred[lag:] @ centred[: len(centred) - lag] for lag in lags])
    fits = []
    for order in _ORDERS:
        weights = solve_toeplitz(covariances[:order], covariances[1 : order + 1])
        noise = (covariances[0] - weights @ covariances[1 : order + 1]) / len(series)
        fits.append((len(series) * np.log(noise) + 2 * order, np.append(1, -weights), noise))
    _, polynomial, noise = min(fits, key=lambda fit: fit[0])
    return polynomial, noise


def autoregressive_features(ends_s: Floats, lengths_ms: Floats) -> dict[str, float]:
    series = np.interp(np.arange(ends_s[0], ends_s[-1], 1 / _RATE_HZ), ends_s, lengths_ms)
    if np.ptp(series) == 0:
        return {}
    polynomial, noise = fit_autoregression(series)
    hertz = np.linspace(0, _RATE_HZ / 2, _POINTS // 2 + 1)
    power = noise / np.abs(np.fft.rfft(polynomial, _POINTS)) ** 2
    return band_features("hrv_ar", hertz, power) | _adapted(hertz, power) | _high_pole(polynomial)


def band_features(prefix: str, hertz: Floats, power: Floats) -> dict[str, float]:
    """Shares of the power from 0.003 to 0.4 Hz."""
    edges = np.searchsorted(hertz, [_LOWEST_HZ, _LF_HZ, _HF_HZ, _HIGHEST_HZ])
    very_low, low, high = np.split(power, edges)[1:4]
    total = very_low.sum() + low.sum() + high.sum()
    if total < 1e-9:
        return {}
    return _shares(prefix, very_low.sum(), low.sum(), high.sum(), total) | {
        f"{prefix}_hf_peak": log_share(high.max(), total),
        f"{prefix}_hf_rate": 60 * hertz[edges[2] + high.argmax()],
    }


def _shares(
    prefix: str, very_low: float, low: float, high: float, total: float
) -> dict[str, float]:
    return {
        f"{prefix}_vlf": log_share(very_low, total),
        f"{prefix}_lf": log_share(low, total),
        f"{prefix}_hf": log_share(high, total),
        f"{prefix}_lf_hf": log_share(low, total) - log_share(high, total),
    }


def _adapted(hertz: Floats, power: Floats) -> dict[str, float]:
    """The low and the high band are centred on their own peaks; the very low one lies below."""

    def between(first_hz: float, end_hz: float) -> Floats:
        return np.where((hertz >= max(first_hz, _LOWEST_HZ)) & (hertz < end_hz), power, 0)

    low_hz = hertz[between(_LF_HZ, _HF_HZ).argmax()]
    high_hz = hertz[between(_HF_HZ, _HIGHEST_HZ).argmax()]
    low_half, high_half = _ADAPTED_HALF_WIDTHS_HZ
    low_edge_hz = max(low_hz - low_half, _LF_HZ / 2)
    return _shares(
        "hrv_adapted",
        between(0, low_edge_hz).sum(),
        between(low_edge_hz, low_hz + low_half).sum(),
        between(high_hz - high_half, high_hz + high_half).sum(),
        between(0, _HIGHEST_HZ + high_half).sum(),
    )


def _high_pole(polynomial: Floats) -> dict[str, float]:
    """The pole in the high band that lies nearest the unit circle."""
    poles = np.roots(polynomial)
    hertz = np.angle(poles) * _RATE_HZ / (2 * np.pi)
    poles = poles[(hertz >= _HF_HZ) & (hertz < _HIGHEST_HZ)]
    if len(poles) == 0:
        return {}
    pole = poles[np.abs(poles).argmax()]
    return {"hrv_pole_modulus": abs(pole), "hrv_pole_phase": float(np.angle(pole))}

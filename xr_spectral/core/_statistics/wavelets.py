"""The smoothing of wavelet power and coherency, and the degrees of freedom that it gives."""

import numpy as np

from .._base.tiles import Array, matmul


def time_smoothing(scale: float, w: Array) -> Array:
    """Return the response of the Gaussian in time, which is the wavelet's own envelope."""
    return np.exp(-np.minimum((scale * w) ** 2 / 2, 60))


def scale_box(periods: int, voices: int, omega: float) -> Array:
    """Return the weights of a box 3.6 / omega octaves wide, in a row for each period."""
    apart = np.abs(np.subtract.outer(np.arange(periods), np.arange(periods)))
    return np.clip(1.8 * voices / omega + 0.5 - apart, 0, 1)


def squared_correlation(scales: Array, omega: float) -> Array:
    """Return q, the squared correlation of white noise's W between each two scales."""
    a, b = scales[:, None], scales
    return 2 * a * b / (a**2 + b**2) * np.exp(-(omega**2) * (a - b) ** 2 / (a**2 + b**2))


def coherency_dof(scales: Array, kept: Array, voices: int, omega: float) -> Array:
    """Return d = 2 sqrt(3) sum(u)^2 / sum(u_a u_b q_ab) + 1.4 min(g), over each period's box.

    u is the box times g / s, and g the share of the wavelet that is `kept` below Nyquist. The
    first term is Satterthwaite's; the 1.4 is fitted to simulation.
    """
    box = scale_box(len(scales), voices, omega)
    u = box * kept / scales
    spread = np.vecdot(u @ squared_correlation(scales, omega), u)
    least = np.where(box > 0, kept, 1).min(-1)
    return 2 * np.sqrt(3) * u.sum(-1) ** 2 / spread + 1.4 * least


def band_dof_of_scales(shares: Array, correlation: Array) -> Array:
    """Return 2 sum(u)^2 / sum(u_a u_b q_ab) as a column; u is each scale's share of a band."""
    u = shares / shares.sum(-1, keepdims=True)
    return np.asarray(2 / np.vecdot(matmul(u, correlation), u))[:, None]


def coherency_dof_in_time(dof: Array, scales: Array, n: int) -> Array:
    """Return 2 + (d - 2) h(t / s) h((n - 1 - t) / s), in a row for each scale s.

    Near the ends the smoothing has less to average. h(u) = 1 - 0.42 exp(-(u + u^2) / 5) is fitted
    to simulation at the 5% level.
    """
    u = np.arange(n) / scales[:, None]
    h = 1 - 0.42 * np.exp(-np.minimum((u + u**2) / 5, 60))
    return 2 + (dof[:, None] - 2) * h * h[:, ::-1]

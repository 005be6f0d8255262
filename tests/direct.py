"""Each estimator as a plain sum, in NAG's two-sided scaling per radian. Slow, and obviously so."""

import numpy as np
import scipy.linalg


def tapered(x, proportion):
    """Return the tapered series, and the proportion that took effect."""
    x, ends = np.array(x, float), int(len(x) * proportion / 2)
    for t in range(1, ends + 1):
        weight = (1 - np.cos(np.pi * (t - 0.5) / ends)) / 2
        x[t - 1] *= weight
        x[-t] *= weight
    return x, proportion if ends else 0


def covariance(x, y, lag):
    return sum(x[t] * y[t + lag] for t in range(len(x)) if 0 <= t + lag < len(x)) / len(x)


def dft(x, cycles):
    return np.sum(x * np.exp(-2j * np.pi * cycles * np.arange(len(x))))


def periodogram(x, y, cycles, taper=0.0):
    (x, p), (y, _) = tapered(x, taper), tapered(y, taper)
    return dft(x, cycles) * np.conj(dft(y, cycles)) / (2 * np.pi * len(x) * (1 - 5 * p / 8))


def lag_weight(window, u):
    return {
        "rectangular": 1,
        "bartlett": 1 - u,
        "tukey": (1 + np.cos(np.pi * u)) / 2,
        "parzen": 1 - 6 * u**2 + 6 * u**3 if u <= 0.5 else 2 * (1 - u) ** 3,
    }[window]


def lag_window(x, y, method, shift):
    (x, p), (y, _) = tapered(x, method.taper), tapered(y, method.taper)
    omega = 2 * np.pi * np.arange(method.divisions // 2 + 1) / method.divisions
    total = sum(
        lag_weight(method.window, abs(k) / method.lags)
        * covariance(x, y, k + shift)
        * np.exp(1j * omega * (k + shift))
        for k in range(1 - method.lags, method.lags)
    )
    return total / (2 * np.pi * (1 - 5 * p / 8))


def daniell(x, y, method, shift):
    size, weights = method.fft_length, {}
    for k in range(-size, size):
        if (a := abs(2 * k / (size * method.width))) < 1 - 1e-12:
            weights[k] = 1 if a <= method.shape else (1 - a) / (1 - method.shape)
    raw = [periodogram(x, y, k / size, method.taper) for k in range(size)]
    return np.array(
        [
            sum(
                weight * np.exp(-2j * np.pi * shift * k / size) * raw[(j + k) % size]
                for k, weight in weights.items()
            )
            for j in range(0, size // 2 + 1, size // method.divisions)
        ]
    ) / sum(weights.values())


def spss_weights(window, span, n):
    p = (span - 1) // 2

    def dirichlet(angle):
        return sum(np.cos(k * angle) for k in range(-p, p + 1))

    def fejer(q, angle):
        return (np.sin(q * angle / 2) / np.sin(angle / 2)) ** 2 / q if angle else q

    def weight(k):
        angle = 2 * np.pi * k / n
        sides = dirichlet(angle + np.pi / p) + dirichlet(angle - np.pi / p)
        return {
            "hamming": 0.54 * dirichlet(angle) + 0.23 * sides,
            "tukey": 0.5 * dirichlet(angle) + 0.25 * sides,
            "parzen": (2 + np.cos(angle)) * fejer(p / 2, angle) ** 2 / p,
            "bartlett": fejer(p, angle),
            "daniell": 1,
            "modified_daniell": 0.5 if abs(k) == p else 1,
        }[window]

    return [weight(k) for k in range(-p, p + 1)] if p else [1]


def smoothed(x, y, method, shift):
    n, named = len(x), isinstance(method.window, str)
    weights = spss_weights(method.window, method.span, n) if named else method.window

    def ordinate(k):
        if k < 0:
            return np.conj(ordinate(-k))
        if k > n // 2:
            return np.conj(ordinate(n - k + (method.edges == "repeat" and n % 2 == 0)))
        return periodogram(x, y, k / n, method.taper) if k else ordinate(1).real

    offsets = np.arange(len(weights)) - len(weights) // 2
    turned = weights * np.exp(-2j * np.pi * shift * offsets / n)
    sums = [np.dot(turned, [ordinate(k + j) for j in offsets]) for k in range(n // 2 + 1)]
    return np.array(sums) / (sum(weights) if method.normalize else 1)


def welch(x, y, method, shift):
    size = method.segment
    window = np.sin(np.pi * np.arange(size) / size) ** 2
    starts = range(0, len(x) - size + 1, size - int(size * method.overlap))
    cut = [[window * (v[s : s + size] - v[s : s + size].mean()) for v in (x, y)] for s in starts]
    raw = [[periodogram(a, b, k / size) for k in range(size // 2 + 1)] for a, b in cut]
    return np.mean(raw, 0) / np.mean(window**2)


def multitaper(x, y, method, shift):
    n, half = len(x), method.nw / len(x)
    concentration = scipy.linalg.toeplitz(2 * half * np.sinc(2 * half * np.arange(n)))
    tapers = np.linalg.eigh(concentration)[1].T[::-1][: method.tapers]
    raw = [[periodogram(h * x, h * y, k / n) for k in range(n // 2 + 1)] for h in tapers]
    return n * np.mean(raw, 0)


def raw(x, y, method, shift):
    cycles = np.arange(method.divisions // 2 + 1) / method.divisions
    return np.array([periodogram(x, y, f, method.taper) for f in cycles])


def estimate(x, y, method, shift=0):
    return {
        "LagWindow": lag_window,
        "Daniell": daniell,
        "Periodogram": raw,
        "SmoothedPeriodogram": smoothed,
        "Welch": welch,
        "Multitaper": multitaper,
    }[type(method).__name__](x - x.mean(), y - y.mean(), method, shift)

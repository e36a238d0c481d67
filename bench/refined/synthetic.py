"""Synthetic spectra, with their simulated peaks: the only data that the refined estimator sees.

A spectrum is white noise through one to ten resonances, mixed by random weights.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

import vibmap

Array = NDArray[Any]
MIXTURES = 48
# The deviator's five components, then the three normal stresses, of (xx, yy, zz, xy, yz, xz).
PROBES = np.vstack(
    [np.array([2, -1, -1, 0, 0, 0]) / np.sqrt(12), [0, 0.5, -0.5, 0, 0, 0], np.eye(6)[[3, 4, 5, 0, 1, 2]]]
)


@dataclass
class Resonances:
    frequency: Array
    damping: Array
    gains: Array  # resonances x inputs
    band: tuple[float, float]
    duration: float

    def moments(self) -> Array:
        """The matrices of m0, m1, m2 and mw over the resonances, with frequencies in Hz."""
        f = np.linspace(*self.band, 40_001)[:, None]
        response = 1 / (self.frequency**2 - f**2 + 2j * self.damping * self.frequency * f)
        distance = np.hypot(f - self.frequency, self.damping * self.frequency).min(1, keepdims=True)
        width = np.minimum(np.minimum(distance, np.ptp(self.band) / 2), f / 2)
        step = (f[1, 0] - f[0, 0]) / (2 * np.pi) ** 4
        inputs = self.gains @ self.gains.T
        return np.array([((w * response).T @ response.conj()).real * inputs * step for w in (1, f, f**2, width)])


def draw(random: np.random.Generator) -> Resonances:
    def spread(low: float, high: float, count: int = 1) -> Array:
        return np.exp(random.uniform(np.log(low), np.log(high), count))

    count = random.choice([1, 2, 2, 3, 3, 4, 5, 7, 10])
    frequency = 100 * np.sort(spread(1, 1 + spread(0.1, 12)[0], count))
    damping = spread(0.0025, 0.1) * (spread(0.7, 1.4, count) if random.random() < 0.3 else np.ones(count))
    gains = random.standard_normal((count, 3)) * (np.arange(3) < random.choice([1, 1, 2, 3]))
    top = frequency[-1] * (random.uniform(1.1, 1.8) if random.random() < 0.85 else random.uniform(0.5, 0.9))
    band = (min(frequency[0], top) * random.uniform(0.02, 0.6), top)
    cycles = spread(40, 3000)[0] if random.random() < 0.8 else spread(3000, 200_000)[0]
    return Resonances(frequency, damping, gains, band, cycles / min(top, np.median(frequency)))


def weights(random: np.random.Generator, count: int) -> Array:
    """Stresses of unit resonances: from one direction to all, and from one resonance to all."""
    mixtures = []
    for _ in range(MIXTURES):
        rank = random.integers(1, 7)
        shapes = random.standard_normal((count, rank)) @ np.linalg.qr(random.standard_normal((6, 6)))[0][:rank]
        shapes /= np.linalg.norm(shapes @ PROBES[:5].T, axis=1, keepdims=True)
        mixtures.append(shapes * np.exp(random.uniform(0, 2) * random.standard_normal((count, 1))))
    return np.array(mixtures)


def simulate(seed: int) -> dict[str, Array]:
    """For each mixture: the moments of its eight components, and its two simulated peaks."""
    random = np.random.default_rng([1, seed])
    system = draw(random)
    moments = system.moments()
    stress = weights(random, len(system.frequency)) / np.sqrt(np.diag(moments[0]))[:, None]
    load = {"unit": "(m/s^2)^2/Hz", "psd": [[f, 1] for f in system.band]}
    modes = {"stress": stress, "frequencies": system.frequency, "participation": system.gains}
    work = system.duration * system.band[1] * (len(system.frequency) + 2)
    result = vibmap.validate(
        {
            "units": "m-kg-s",
            "model": {"modes": modes, "damping": system.damping},
            "load": [load | {"base": axis} for axis in "xyz"],
            "duration": system.duration,
            "material": {"fatigue_limit": 2e8, "tensile_strength": 4e8},
            "monte_carlo": {"histories": int(np.clip(8e6 / work, 16, 2000)), "seed": seed},
        }
    )
    probed = stress @ PROBES.T
    variance = np.einsum("pia,ij,pjb->pab", probed[..., :5], moments[0], probed[..., :5])
    probed[..., :5] = probed[..., :5] @ np.linalg.eigh(variance)[1]
    parts = np.einsum("pia,kij,pja->pak", probed, moments, probed)
    parts[..., 1:] /= np.maximum(parts[..., :1], 1e-12)
    names = ("mc_sqrt_j2a", "mc_s_max")
    return {
        "parts": np.maximum(parts, 0),
        "duration": np.full(MIXTURES, system.duration),
        "peak": np.column_stack([result[name] for name in names]),
        "error": np.column_stack([result[f"{name}_se"] for name in names]),
    }

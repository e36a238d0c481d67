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
# The kind of each seed. A cut band may end among the resonances; falling ones lie far apart, and
# weaken with frequency.
KINDS = ["close"] * 360 + ["cut"] * 120 + ["falling"] * 160
# The deviator's five components, then the three normal stresses, of (xx, yy, zz, xy, yz, xz).
PROBES = np.vstack(
    [
        np.array([2, -1, -1, 0, 0, 0]) / np.sqrt(12),
        [0, 0.5, -0.5, 0, 0, 0],
        np.eye(6)[[3, 4, 5, 0, 1, 2]],
    ]
)


@dataclass
class Resonances:
    frequency: Array
    damping: Array
    gains: Array  # resonances x inputs
    band: tuple[float, float]
    duration: float

    def integrate(self) -> tuple[Array, Array, Array]:
        """The matrices of m0, m1 and m2; the parts' shapes; and their chained overlaps."""
        f, step = np.linspace(*self.band, 20_001, retstep=True)
        stiffness = (
            self.frequency**2 - f[:, None] ** 2 + 2j * self.damping * self.frequency * f[:, None]
        )
        response = 1 / (4 * np.pi**2 * stiffness)
        inputs = self.gains @ self.gains.T * step
        moments = np.array(
            [((f**k * response.T) @ response.conj()).real * inputs for k in range(3)]
        )
        shapes = np.linalg.cholesky(moments[0] + 1e-12 * np.diag(np.diag(moments[0])))
        mix = np.linalg.inv(shapes).T
        spectra = sum(np.abs((response * gain) @ mix) ** 2 for gain in self.gains.T)
        overlaps = np.asarray(spectra).T @ spectra * step
        root = np.sqrt(np.diag(overlaps))
        chain = np.r_[0, np.cumsum(np.log(np.diag(overlaps, 1) / root[1:] / root[:-1]))]
        return (
            moments,
            shapes,
            np.outer(root, root) * np.exp(-np.abs(chain - chain[:, None])),
        )


def draw(random: np.random.Generator, kind: str) -> Resonances:

    def spread(low: float, high: float, count: int = 1) -> Array:
        return np.asarray(np.exp(random.uniform(np.log(low), np.log(high), count)))

    count = random.choice([1, 2, 2, 3, 3, 4, 5, 7, 10])
    frequency = 100 * np.sort(spread(1, 1 + spread(0.1, 12)[0], count))
    if kind == "falling":
        frequency = 100 * np.r_[1, np.sort(spread(1.5, spread(3, 30)[0], count))]
        count += 1
    damping = spread(0.0025, 0.1) * (
        spread(0.7, 1.4, count) if random.random() < 0.3 else np.ones(count)
    )
    gains = random.standard_normal((count, 3)) * (np.arange(3) < random.choice([1, 1, 2, 3]))
    top = frequency[-1] * (
        random.uniform(1.1, 1.8) if random.random() < 0.85 else random.uniform(0.5, 0.9)
    )
    band = (min(frequency[0], top) * random.uniform(0.02, 0.6), top)
    if kind == "cut":
        top = frequency[0] * spread(1.3, 6)[0]
        band = (0.01 * frequency[0], top)
    cycles = spread(40, 3000)[0] if random.random() < 0.8 else spread(3000, 200_000)[0]
    rate = min(top, np.median(frequency))
    if kind == "falling":
        cycles, rate = spread(50, 5000)[0], frequency[0]
    return Resonances(frequency, damping, gains, band, cycles / rate)


def weights(random: np.random.Generator, count: int) -> Array:
    """Stresses of unit resonances: from one direction to all, and from one resonance to all."""
    mixtures = []
    for _ in range(MIXTURES):
        rank = random.integers(1, 7)
        shapes = (
            random.standard_normal((count, rank))
            @ np.linalg.qr(random.standard_normal((6, 6)))[0][:rank]
        )
        shapes /= np.linalg.norm(shapes @ PROBES[:5].T, axis=1, keepdims=True)
        mixtures.append(shapes * np.exp(random.uniform(0, 2) * random.standard_normal((count, 1))))
    return np.array(mixtures)


def describe(stress: Array, moments: Array, shapes: Array, overlaps: Array) -> Array:
    """For each mixture's eight components: m0, m1 / m0, m2 / m0, and the two coherence times."""
    probed = stress @ PROBES.T
    variance = np.einsum("pia,ij,pjb->pab", probed[..., :5], moments[0], probed[..., :5])
    probed[..., :5] = probed[..., :5] @ np.linalg.eigh(variance)[1]
    m = np.maximum(np.einsum("pia,kij,pja->kpa", probed, moments, probed), 1e-12)
    y = np.einsum("pia,ic->pca", probed, shapes)
    joint = np.einsum("pca,cd,pda->pa", y**2, overlaps, y**2) / m[0] ** 2
    own = np.einsum("pca,cc->pa", y**2, overlaps)
    cross = (y[..., :5] @ y[..., :5].swapaxes(1, 2)) ** 2
    joint[:, :5] = ((cross * overlaps).sum((1, 2)) / (m[0, :, :5] ** 2).sum(1))[:, None]
    own[:, :5] = (own[:, :5].sum(1) / m[0, :, :5].sum(1))[:, None] * m[0, :, :5]
    return np.stack([m[0], m[1] / m[0], m[2] / m[0], joint, own / m[0]], axis=2)


def simulate(seed: int) -> dict[str, Array]:
    """For each mixture: its description, and its two simulated peaks with their standard errors."""
    random = np.random.default_rng([1, seed])
    system = draw(random, KINDS[seed])
    moments, shapes, overlaps = system.integrate()
    stress = weights(random, len(system.frequency)) / np.sqrt(np.diag(moments[0]))[:, None]
    if KINDS[seed] == "falling":
        stress *= (system.frequency / 100)[:, None] ** -random.uniform(0, 2, (MIXTURES, 1, 1))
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
            "monte_carlo": {
                "histories": int(
                    np.clip((2.4e7 if KINDS[seed] == "falling" else 8e6) / work, 16, 2000)
                ),
                "seed": seed,
            },
        }
    )
    names = ("mc_sqrt_j2a", "mc_s_max")
    return {
        "parts": describe(stress, moments, shapes, overlaps),
        "duration": np.full(MIXTURES, system.duration),
        "peak": np.column_stack([result[name] for name in names]),
        "error": np.column_stack([result[f"{name}_se"] for name in names]),
    }

"""Both estimators against `validate`, as a Markdown table. No model here is seen by fit.py.

Usage: accuracy.py FOLDER BOARD_JOB. The simulations are kept in the folder.
"""

import sys
from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

import vibmap
from synthetic import Array

Job = dict[str, Any]
PLATE = Path(__file__).resolve().parents[2] / "samples/plate/job.yaml"
DAMPING = (0.005, 0.02, 0.05)
POINTS = 16
STANDARD_ERROR = 0.003


def beam(random: np.random.Generator) -> tuple[Array, Array, Array]:
    """A pinned beam's bending: proportional stress."""
    order = np.arange(1, 4)
    stress = np.zeros((POINTS, 3, 6))
    stress[..., 0] = order**2 * np.sin(np.pi * order * random.random((POINTS, 1)))
    return stress, 100.0 * order**2, np.sin(np.pi * order[:, None] * random.random(3))


def panel(random: np.random.Generator) -> tuple[Array, Array, Array]:
    """A simply supported panel under point forces: partly proportional plane stress."""
    i, j = np.pi * np.array([[1, 2, 1, 2, 3, 3], [1, 1, 2, 2, 1, 2]])
    a, b = i / random.uniform(1.1, 1.8), j
    x, y = random.random((2, POINTS, 1))
    deflection = np.sin(i * x) * np.sin(j * y)
    stress = np.zeros((POINTS, 6, 6))
    stress[..., 0], stress[..., 1] = (
        (a**2 + 0.3 * b**2) * deflection,
        (b**2 + 0.3 * a**2) * deflection,
    )
    stress[..., 3] = -0.7 * a * b * np.cos(i * x) * np.cos(j * y)
    x, y = random.random((2, 3, 1))
    return stress, a**2 + b**2, (np.sin(i * x) * np.sin(j * y)).T


def solid(random: np.random.Generator) -> tuple[Array, Array, Array]:
    """Six modes of equal strength and unrelated stress tensors: fully non-proportional stress."""
    frequency = np.sort(random.uniform(1, 3, 6))
    stress = random.standard_normal((POINTS, 6, 6)) * frequency[:, None] ** 1.5
    return stress, frequency, random.choice([-1.0, 1.0], (6, 3))


def family() -> Iterator[tuple[str, float, float, Job | Path, Job]]:
    """Cycles are those of the lowest mode."""
    longest = ((beam, 0.05, 1), (panel, 0.005, 1), (solid, 0.005, 3), (solid, 0.02, 1))
    cases = product((beam, panel, solid), DAMPING, (100, 1000, 10_000, 100_000), (1, 3))
    for seed, (kind, damping, cycles, inputs) in enumerate(cases):
        if cycles == 100_000 and (kind, damping, inputs) not in longest:
            continue
        stress, frequency, gains = kind(np.random.default_rng([2, seed]))
        frequency = 100 * frequency / frequency.min()
        band = [[20, 1], [1.2 * frequency.max(), 1]]
        modes = {"stress": stress, "frequencies": frequency, "participation": gains}
        job = {
            "units": "mm-t-s",
            "model": {"modes": modes, "damping": damping},
            "load": [{"base": axis, "unit": "g^2/Hz", "psd": band} for axis in "xyz"[:inputs]],
            "duration": cycles / 100,
            "material": {"fatigue_limit": 252, "tensile_strength": 340},
        }
        yield kind.__name__, damping, cycles, job, {"monte_carlo.seed": seed}


def samples(board: Path) -> Iterator[tuple[str, float, float, Job | Path, Job]]:
    for (name, job), damping, duration in product(
        (("plate", PLATE), ("board", board)), DAMPING, (1, 10)
    ):
        keys: Job = {"model.damping": damping, "duration": duration}
        result = vibmap.run(job, set=keys)
        values = result["matsubara"]
        order = np.argsort(-values, kind="stable")[: np.count_nonzero(values > 0.1 * values.max())]
        chosen = order[np.linspace(0, len(order) - 1, 3 * POINTS).astype(int)]
        keys["monte_carlo.points"] = result.ids[chosen]
        yield (
            f"{name} sample",
            damping,
            duration * result.summary["modes"][0]["frequency"],
            job,
            keys,
        )


def reference(job: Job | Path, keys: Job, file: Path) -> Array:
    """Simulates until every point's standard error is small enough."""
    histories = 40
    while not file.exists():
        result = vibmap.validate(job, set=keys | {"monte_carlo.histories": histories})
        values = result["mc_matsubara"]
        values[values < 0.1 * np.nanmax(values)] = np.nan
        error = np.nanmax(result["mc_matsubara_se"] / values)
        histories = int(1.15 * histories * (error / STANDARD_ERROR) ** 2)
        if error < STANDARD_ERROR:
            np.save(file, values)
    return np.asarray(np.load(file))


def main() -> None:
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    groups: dict[str, list[Array]] = defaultdict(list)
    for number, (name, damping, cycles, job, keys) in enumerate(
        [*family(), *samples(Path(sys.argv[2]))]
    ):
        time = reference(job, keys, folder / f"{number}.npy")
        maps = [
            vibmap.run(job, set=keys | {"options.estimator": e})["matsubara"]
            for e in ("davenport", "refined")
        ]
        errors = (np.array(maps) / time - 1)[:, np.isfinite(time)]
        print(
            name,
            damping,
            round(cycles),
            np.round([errors[1].min(), errors[1].max()], 3),
            file=sys.stderr,
        )
        decade = 10 ** int(np.log10(cycles) + 1e-9)
        span = f"3 cycles from {decade:7,}" if decade >= 100 else "3 cycles below 100"
        for group in (
            f"1 {name}",
            f"2 damping {damping:.1%}",
            span,
            "4 all",
        ):
            groups[group].append(errors)
    heading = " | ".join(
        f"{name}: {what}"
        for name in ("Published", "Refined")
        for what in ("lowest", "highest", "mean size")
    )
    print(f"| Cases | Points | {heading} |\n{'|---' * 8}|")
    for group in sorted(groups):
        errors = np.hstack(groups[group])
        cells = " | ".join(
            f"{e.min():+.1%} | {e.max():+.1%} | {np.abs(e).mean():.1%}" for e in errors
        )
        print(f"| {' '.join(group.split()[1:])} | {errors.shape[1]} | {cells} |")


if __name__ == "__main__":
    main()

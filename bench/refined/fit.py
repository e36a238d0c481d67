"""Fits the constants of kernels/refined.h on synthetic spectra, and prints them.

Usage: fit.py FOLDER. The simulations, which take twenty minutes on two cores, are kept there.
"""

import ctypes
import subprocess
import sys
from pathlib import Path

import numpy as np
from scipy.optimize import least_squares

import synthetic
from synthetic import Array

HERE = Path(__file__).resolve().parent

START = [-1, 1, 0, 0.5, 0.5, 0.5, 2, 0.5, 0, 0, 0.577, 0]


def load(folder: Path) -> dict[str, Array]:
    files = [folder / f"{seed}.npz" for seed in range(len(synthetic.KINDS))]
    for seed, file in enumerate(files):
        if not file.exists():
            np.savez(file, **synthetic.simulate(seed))
    found = [dict(np.load(file)) for file in files]
    return {key: np.concatenate([one[key] for one in found]) for key in found[0]}


def main() -> None:
    folder = Path(sys.argv[1]).resolve()
    folder.mkdir(parents=True, exist_ok=True)
    data = load(folder)
    build = ["cc", "-O2", "-shared", "-fPIC", f"-I{HERE.parents[1]}/kernels", f"{HERE}/estimate.c"]
    subprocess.run([*build, "-lm", "-o", folder / "estimate.so"], check=True)
    library = ctypes.CDLL(str(folder / "estimate.so"))

    def peaks(constants: Array, parts: Array) -> Array:
        given = (constants, parts, np.log(data["duration"]))
        k, *arrays = (np.ascontiguousarray(a, np.float32) for a in given)
        found = np.zeros(len(parts), np.float32)
        library.estimate(k.ctypes, *parts.shape[:2], *(a.ctypes for a in arrays), found.ctypes)
        return found

    def errors(constants: Array) -> Array:
        normal = np.max([peaks(constants, data["parts"][:, [i]]) for i in (5, 6, 7)], axis=0)
        both = np.column_stack([peaks(constants, data["parts"][:, :5]), normal])
        return np.asarray(np.log(both / data["peak"]))

    def residuals(constants: Array) -> Array:
        return np.ravel(errors(constants) / np.hypot(data["error"] / data["peak"], 0.008))

    def jacobian(constants: Array) -> Array:
        steps = 1e-3 * np.eye(len(constants))  # large enough for float32
        changes = [residuals(constants + h) - residuals(constants - h) for h in steps]
        return np.asarray(np.transpose(changes) / 2e-3)

    fitted = least_squares(residuals, START, jacobian).x
    print("{" + ", ".join(f"{value:.3f}F" for value in fitted) + "}")
    sure = np.expm1(errors(fitted)[data["error"] < 0.008 * data["peak"]])
    spread = ", ".join(f"{value:+.1f}%" for value in 100 * np.percentile(sure, [0, 1, 99, 100]))
    print(f"Percentiles 0, 1, 99 and 100 of the error of {sure.size} well known peaks: {spread}")


if __name__ == "__main__":
    main()

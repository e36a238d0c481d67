"""What the benchmarks share: models, timed processes, and rows of the table."""

import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parent.parent
HOME = Path(os.environ.get("VIBMAP_HOME", ROOT / "build"))
Job = dict[str, Any]
Array = NDArray[Any]

MATERIAL = {
    "fatigue_limit": 252,
    "torsion_limit": 160,
    "tensile_strength": 340,
    "sn": {"k": 7.2, "C": 7.61e23},
}


@dataclass
class Timed:
    seconds: float
    megabytes: float  # the most that was resident
    summary: dict[str, Any]

    @property
    def compute(self) -> float:
        return float(self.summary["timing"]["compute_s"])


def timed(command: list[Any]) -> Timed:
    """GNU time reports the memory, which would otherwise start from this process's own."""
    os.sync()  # or the disk would take a core for writing the inputs
    start = time.perf_counter()
    done = subprocess.run(["/usr/bin/time", "-f", "%M", *command], capture_output=True, text=True)
    seconds = time.perf_counter() - start
    if done.returncode:
        sys.exit(f"{command} failed:\n{done.stderr}")
    summary = json.loads(done.stdout) if done.stdout.startswith("{") else {}
    return Timed(seconds, int(done.stderr.split()[-1]) * 1024 / 1e6, summary)


def save_job(folder: Path, job: Job) -> Path:
    path = folder / "job.yaml"
    path.write_text(json.dumps(job))
    return path


def vibmap(
    folder: Path, job: Job, command: str = "run", repeats: int = 5, backend: str = "cpu"
) -> Timed:
    """The best of several runs, with the input in the page cache."""
    runs = []
    for _ in range(repeats):
        arguments = [command, save_job(folder, job), "-o", folder / "out", "-q", "--restart"]
        runs.append(timed([HOME / "bin/vibmap", *arguments, "--backend", backend]))
        runs[-1].summary = json.loads((folder / "out/summary.json").read_text())
    best = min(runs, key=lambda run: run.compute)
    for name in best.summary["timing"]:
        best.summary["timing"][name] = min(run.summary["timing"][name] for run in runs)
    return Timed(min(run.seconds for run in runs), best.megabytes, best.summary)


def baseline(name: str, folder: Path, job: Job) -> Timed:
    """The better of two runs."""
    command = [sys.executable, ROOT / "bench/baselines.py", name, save_job(folder, job)]
    return min((timed(command) for _ in range(2)), key=lambda run: run.seconds)


def field(folder: Path, name: str) -> Array:
    return np.asarray(np.load(folder / f"out/fields/{name}.npy"))


def modal_job(folder: Path, points: int, modes: int) -> Job:
    """Random float32 shapes; every mode stresses a point about equally, the hardest case."""
    random = np.random.default_rng(modes)
    frequency = np.sort(random.uniform(80, 1900, modes))
    shape = (points, modes, 6)
    stress = np.lib.format.open_memmap(folder / "s.npy", "w+", np.float32, shape)
    block = random.standard_normal((min(points, 100_000), modes, 6), np.float32)
    block *= (10 * frequency[:, None] ** 1.5 / np.sqrt(modes)).astype(np.float32)
    for first in range(0, points, len(block)):
        stress[first : first + len(block)] = block[: points - first] * (1 + first / points)
    stress.flush()
    gamma = np.zeros((modes, 3))
    gamma[:, 2] = random.choice([-0.005, 0.005], modes)
    arrays = {"stress": "s.npy", "frequencies": frequency.tolist(), "participation": gamma.tolist()}
    return {
        "units": "mm-t-s",
        "model": {"modes": arrays, "damping": 0.02},
        "load": [{"base": "z", "unit": "g^2/Hz", "psd": [[20, 0.1], [2000, 0.1]]}],
        "duration": 60,
        "material": MATERIAL,
        "outputs": ["npy"],
    }


def tabulated_job(folder: Path, points: int, dtype: Any, size: int = 6) -> Job:
    """PSD matrices of 600 lines, from three resonances under one input."""
    random = np.random.default_rng(1)
    f = np.arange(600.0)
    natural = np.array([[90.0], [240.0], [410.0]])
    response = natural**2 / (natural**2 - f**2 + 0.06j * natural * f)
    shapes = 0.2 * random.standard_normal((min(points, 100), size, 3))
    stress = (shapes @ response).transpose(0, 2, 1)
    block = stress[..., :, None] * stress[..., None, :].conj()
    block = (block if np.dtype(dtype).kind == "c" else block.real).astype(dtype)
    np.save(folder / "g.npy", np.tile(block, (points // len(block), 1, 1, 1)))
    return {
        "units": "mm-t-s",
        "model": {"psd": {"matrix": "g.npy", "frequencies": f.tolist()}},
        "duration": 60,
        "material": MATERIAL,
        "outputs": ["npy"],
    }


def row(what: str, measured: str, ratio: float | None = None, target: str = "") -> None:
    """`target` is such as ">= 30", or empty."""
    verdict = ""
    if target and ratio is not None:
        met = ratio >= float(target[2:]) if target[0] == ">" else ratio <= float(target[2:])
        verdict = f"{target}: {'met' if met else 'MISSED'}"
    shown = "" if ratio is None else f"{ratio:.0f}" if ratio >= 100 else f"{ratio:.3g}"
    print(f"| {what} | {measured} | {shown} | {verdict} |", flush=True)


def require_close(what: str, ours: Array, theirs: Array, tolerance: float) -> None:
    """A speed counts only if both sides computed the same thing."""
    error = np.max(np.abs(ours - theirs)) / np.max(np.abs(theirs))
    if not error <= tolerance:
        sys.exit(f"{what}: the results differ by {error:.3g} of the peak")

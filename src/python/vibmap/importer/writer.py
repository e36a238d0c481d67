"""The imported model's arrays, and a job that names them."""

import os
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .model import Model, Refusal

RIGID_HZ = 1e-2  # a mode below this is a rigid-body motion

# The least modulus that suggests a system of units, and 1 MPa in it.
UNITS = [(5e8, "m-kg-s", 1e6), (1e6, "in-lbf-s", 145.04), (-np.inf, "mm-t-s", 1.0)]

JOB = """\
# Written by vibmap-import. The units, damping, load, duration and material below are examples:
# replace them with your own, then run 'vibmap run job.yaml -o out'.
{notes}format: 1
units: {units:<20} # mm-t-s, m-kg-s or in-lbf-s: a guess, since results do not say

model:
  modes:
{arrays}
    mesh: {{xyz: xyz.npy, types: types.npy, connectivity: connectivity.npy}}
    regions: {{{regions}}}
  damping: 0.02

load:
{load}

duration: 60                # seconds

material:                   # or materials: {{{region}: {{...}}}}
  fatigue_limit: {strengths[0]:.5g}
  torsion_limit: {strengths[1]:.5g}
  tensile_strength: {strengths[2]:.5g}

criteria: [matsubara]
"""


def model_arrays(model: Model) -> dict[str, NDArray[Any]]:
    """The arrays that the job names directly, for the elastic modes, at unit modal mass."""
    keep = model.frequencies > RIGID_HZ
    if not keep.any():
        raise Refusal("it has no elastic mode; support the structure, or solve for more modes")
    if not model.points:
        found = "; ".join(f"{count} {what}" for what, count in model.skipped.items())
        raise Refusal(f"no stress could be converted ({found}); request stresses for the modes")
    if not keep.all():
        model.note(f"{np.count_nonzero(~keep)} rigid-body modes were left out.")
    scale = model.scale[keep, None]
    arrays: dict[str, NDArray[Any]] = {
        "stress": np.array([p.total[keep] * scale / p.count for p in model.points], np.float32),
        "frequencies": model.frequencies[keep],
        "ids": np.array([point.node for point in model.points], np.int64),
    }
    if any(point.face for point in model.points):
        arrays["faces"] = np.array([point.face for point in model.points], np.int32)
    if model.participation is not None:
        arrays["participation"] = model.participation[keep]
    if model.displacement:
        absent = np.full((len(keep), 3), np.nan)
        rows = [model.displacement.get(point.node, absent)[keep] * scale for point in model.points]
        arrays["displacement"] = np.array(rows, np.float32)
    return arrays


def _load(arrays: dict[str, NDArray[Any]]) -> str:
    if "participation" in arrays or "displacement" not in arrays:
        mass = (arrays.get("participation", np.eye(3)[2:]) ** 2).sum(axis=0)
        axis = "xyz"[np.argmax(mass)]
        return f"  - base: {axis}\n    unit: g^2/Hz\n    psd: navmat_p9492"
    motion = np.nan_to_num(np.abs(arrays["displacement"][:, 0]))
    point, direction = np.unravel_index(np.argmax(motion), motion.shape)
    force = f"{{node: {arrays['ids'][point]}, direction: {'xyz'[direction]}}}"
    return f"  - force: {force}\n    psd: [[20, 1], [{arrays['frequencies'].max():.0f}, 1]]"


def report(model: Model) -> list[str]:
    return model.notes + [f"Left out: {count} {what}." for what, count in model.skipped.items()]


def write(model: Model, folder: Path) -> Path:
    """Returns the job's path. A job.yaml that is already there, perhaps edited, is kept."""
    named = model_arrays(model)
    arrays: dict[str, NDArray[Any]] = named | {
        "xyz": np.array([point.xyz for point in model.points], np.float32),
        "types": np.array([kind for kind, _ in model.cells], np.uint8),
        "connectivity": np.array([i for _, cell in model.cells for i in cell], np.int32),
    }
    for name, members in model.regions.items():
        arrays[name] = np.isin(np.arange(len(model.points)), list(members))
    units, megapascal = next((u, m) for least, u, m in UNITS if model.modulus >= least)
    text = JOB.format(
        units=units,
        strengths=[megapascal * strength for strength in (252, 160, 340)],
        notes="".join(f"# {line}\n" for line in report(model)),
        arrays="\n".join(f"    {name}: {name}.npy" for name in named),
        regions=", ".join(f"{name}: {name}.npy" for name in model.regions),
        region=next(iter(model.regions)),
        load=_load(named),
    )
    job = folder / ("job.new.yaml" if (folder / "job.yaml").exists() else "job.yaml")
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".vibmap-import-", dir=folder) as staging:
        for name, values in arrays.items():
            np.save(Path(staging, f"{name}.npy"), values)
        Path(staging, job.name).write_text(text, encoding="utf-8")
        for file in list(Path(staging).iterdir()):
            os.replace(file, folder / file.name)
    return job

"""The same jobs in careful NumPy, and in FLife.

Usage: baselines.py NAME JOB; the results go beside the job.
"""

import json
import multiprocessing
import os
import sys
import time
import types
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from harness import Array, Job

ROOT3 = np.sqrt(3)
DEVIATOR = np.zeros((5, 6), np.float32)
DEVIATOR[0, :3], DEVIATOR[1, 1:3] = np.array([2, -1, -1]) / (2 * ROOT3), [0.5, -0.5]
DEVIATOR[2:, 3:] = np.eye(3)


INHERITED: list[Callable[[int], Array]] = []  # by forked processes, since no closure pickles


def call_inherited(item: int) -> Array:
    return INHERITED[-1](item)


def on_every_core(job: Job, work: Callable[[int], Array], items: range) -> list[Array]:
    """In threads, or with `job["forked"]` in processes, which share no lock."""
    with threadpool_limits(1):
        if job.get("forked"):
            INHERITED.append(work)
            with multiprocessing.get_context("fork").Pool() as processes:
                return processes.map(call_inherited, items, max(1, len(items) // 32))
        with ThreadPoolExecutor(os.cpu_count()) as threads:
            return list(threads.map(work, items))


def response(job: Job, f: Array) -> Array:
    """Of each mode, times the root of the flat base PSD."""
    modes = job["model"]["modes"]
    natural, gamma = np.array(modes["frequencies"]), np.array(modes["participation"])[:, 2]
    (low, level), (high, _) = job["load"][0]["psd"]
    stiffness = natural**2 - f[:, None] ** 2 + 2j * job["model"]["damping"] * natural * f[:, None]
    amplitude = 9806.65 * np.sqrt(level) * ((f >= low) & (f <= high))
    return np.asarray(-gamma * amplitude[:, None] / (4 * np.pi**2 * stiffness))


def matsubara(job: Job, shear: Array, normal: Array) -> Array:
    limit, fracture = job["material"]["fatigue_limit"], 1.84 * job["material"]["tensile_strength"]
    alpha = limit / (ROOT3 * (fracture - limit))
    return np.asarray((shear + alpha * normal) / (alpha * fracture))


def numpy_map(job: Job, folder: Path) -> Array:
    """Blocks that fit the cache, one BLAS product for all three moments, and every core."""
    stress = np.load(folder / "s.npy", mmap_mode="r")
    points, modes, _ = stress.shape
    (low, _), (high, _) = job["load"][0]["psd"]
    step = (high - low) / 20000
    f = low + step * (np.arange(20000) + 0.5)
    h = response(job, f)
    moments = np.hstack([((h.T * step * (f / high) ** k) @ h.conj()).real for k in (0, 2, 4)])
    moments = moments.astype(np.float32)

    def peak(m: Array) -> Array:
        m = np.maximum(m, 1e-30)
        u = np.sqrt(2 * np.log(np.maximum(job["duration"] * high * np.sqrt(m[2] / m[1]), np.e)))
        return np.asarray(np.sqrt(m[0]) * (u + np.euler_gamma / u))

    def block(first: int) -> Array:
        shapes = stress[first : first + 2048]
        rows = np.ascontiguousarray(shapes.transpose(0, 2, 1)).reshape(-1, modes)
        sigma = ((rows @ moments).reshape(-1, 18, modes) @ shapes).reshape(-1, 6, 3, 6)
        sigma = sigma.transpose(2, 0, 1, 3)
        first_moment = DEVIATOR @ sigma[0] @ DEVIATOR.T
        axes = DEVIATOR.T @ np.linalg.eigh(first_moment)[1]
        shear = np.sqrt((peak((sigma @ axes * axes).sum(axis=2)) ** 2).sum(axis=1))
        return matsubara(job, shear, peak(sigma.diagonal(axis1=2, axis2=3)[..., :3]).max(axis=1))

    return np.concatenate(on_every_core(job, block, range(0, points, 2048)))


def numpy_monte_carlo(job: Job, folder: Path) -> Array:
    """Samples at 8 times the top frequency, in float32 blocks that fit the cache."""
    stress = np.load(folder / "s.npy")
    rate = 8 * job["load"][0]["psd"][1][0]
    used = int(rate * job["duration"])
    samples = 2 * used
    gain = response(job, np.fft.rfftfreq(samples, 1 / rate)) * np.sqrt(rate * samples) / 2
    channels = np.concatenate([stress @ DEVIATOR.T, stress[..., :3]], axis=2).transpose(2, 0, 1)
    blocks = [
        np.ascontiguousarray(channels[:, i : i + 16]).reshape(-1, stress.shape[1])
        for i in range(0, len(stress), 16)
    ]

    def history(seed: int) -> Array:
        noise = np.random.default_rng(seed).standard_normal((len(gain), 2)) @ [1, 1j]
        q = np.fft.irfft(gain * noise[:, None], axis=0)[:used].astype(np.float32)
        pieces = [np.ascontiguousarray(q[t : t + 1000].T) for t in range(0, used, 1000)]
        found = []
        for weights in blocks:
            peaks = np.zeros((4, len(weights) // 8), np.float32)
            for piece in pieces:
                s = (weights @ piece).reshape(8, -1, piece.shape[1])
                np.maximum(
                    peaks[0], np.einsum("cpt,cpt->pt", s[:5], s[:5]).max(axis=1), out=peaks[0]
                )
                np.maximum(peaks[1:], s[5:].max(axis=2), out=peaks[1:])
            found.append(np.vstack([np.sqrt(peaks[0]), peaks[1:]]))
        return np.hstack(found)

    mean = np.mean(on_every_core(job, history, range(job["monte_carlo"]["histories"])), axis=0)
    return matsubara(job, mean[0], mean[1:].max(axis=0))


def flife(job: Job, folder: Path) -> Array:
    """Lives of the first `job["points"]` points."""
    import FLife

    material, order = job["material"], [0, 1, 2, 3, 5, 4]
    lives = []
    for matrix in np.load(folder / "g.npy", mmap_mode="r")[: job["points"]]:
        given = {"PSD": matrix[:, order][:, :, order], "f": np.arange(600.0)}
        stress: Any = FLife.EquivalentStress(input=given)
        if job["life"]["stress"] == "von_mises":
            stress.EVMS()
        else:
            stress.t = job["duration"]
            stress.cs(s_af=material["fatigue_limit"], tau_af=material["torsion_limit"])
        curve = material["sn"]
        lives.append(FLife.TovoBenasciutti(stress).get_life(curve["C"], curve["k"], "method 3"))
    return np.array(lives)


def main() -> None:
    path = Path(sys.argv[2])
    if sys.argv[1] == "flife":
        sys.modules["FLife.visualize"] = types.ModuleType("visualize")  # it would need Qt
        __import__("FLife")  # its import is no part of its computing time
    work = {"map": numpy_map, "monte_carlo": numpy_monte_carlo, "flife": flife}[sys.argv[1]]
    start = time.perf_counter()
    result = work(json.loads(path.read_text()), path.parent)
    print(json.dumps({"timing": {"compute_s": time.perf_counter() - start}}))
    np.save(path.parent / "baseline.npy", result)


if __name__ == "__main__":
    main()

"""Measures the machine, the baselines and vibmap in one run, and prints a Markdown table.

Usage: benchmark.py [SECTION ...], all of them by default. `scale` needs 8 GB of disk and of memory.
"""

import functools
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import large_frd
from direct_plate import DirectPlate, fractional_modulus, treated_plate
from harness import (
    HOME,
    MATERIAL,
    ROOT,
    Job,
    baseline,
    field,
    modal_job,
    require_close,
    row,
    tabulated_job,
    timed,
    vibmap,
)

MILLION = 1_000_000
WORKERS = ("threads", "processes")  # of the NumPy baselines


@functools.cache
def limits() -> dict[str, float]:
    found = timed([HOME / "bin/vibmap_limits"]).summary
    row("Machine", f"{found['flops'] / 1e9:.0f} GFLOP/s FMA, {found['bytes'] / 1e9:.1f} GB/s read")
    return found


def flops(modes: int, terms: int) -> float:
    """What vibmap performs for a point: the factors' terms, the Gram matrices, and the rest."""
    return 2 * 6 * terms + 3 * 36 * modes + 3400


def spectral_map(folder: Path) -> None:
    """The map against NumPy and against the FMA limit."""
    for points, modes in ((MILLION, 32), (MILLION, 8), (100_000, 200)):
        job = modal_job(folder, points, modes)
        ours = vibmap(folder, job, repeats=15)  # about as long as a baseline, on a noisy machine
        rate = points / ours.compute
        share = rate * flops(modes, ours.summary["timing"]["terms"]) / limits()["flops"]
        row(
            f"Map, {modes} modes, over the FMA limit",
            f"{rate / 1e6:.3g} M points/s",
            share,
            ">= 0.5" * (modes == 32),
        )
        for workers in WORKERS if modes == 32 else ():
            theirs = baseline("map", folder, job | {"forked": workers == "processes"})
            require_close("map", field(folder, "matsubara"), np.load(folder / "baseline.npy"), 1e-3)
            for what, a, b, target in (
                ("compute", theirs.compute, ours.compute, ">= 30"),
                ("whole process", theirs.seconds, ours.seconds, ">= 15"),
            ):
                label = f"1 M points, NumPy in {workers} over vibmap, {what}"
                row(label, f"{a:.3g} s, {b:.3g} s", a / b, target)


def scale(folder: Path) -> None:
    """Ten times the points."""
    small = vibmap(folder, modal_job(folder, MILLION, 32))
    large = vibmap(folder, modal_job(folder, 10 * MILLION, 32), repeats=3)
    row(
        "10 M points over 1 M",
        f"{large.compute:.3g} s, {small.compute:.3g} s",
        large.compute / small.compute,
        "<= 12",
    )
    extra = large.megabytes - 10 * 4 * (32 * 6 + len(large.summary["fields"]))
    row(
        "10 M points, MB beyond input and fields",
        f"{large.megabytes:.0f} MB in all",
        extra,
        "<= 256",
    )


def tabulated(folder: Path) -> None:
    """Tabulated PSDs against the memory limit."""
    for dtype, size, points in (
        ("complex128", 6, 3000),
        ("float32", 6, 12000),
        ("float64", 3, 24000),
    ):
        ours = vibmap(folder, tabulated_job(folder, points, dtype, size))
        rate = (folder / "g.npy").stat().st_size / ours.compute
        row(
            f"PSDs, {size} x {size} {dtype}, over the read rate",
            f"{rate / 1e9:.3g} GB/s",
            rate / limits()["bytes"],
            ">= 0.5",
        )


def life(folder: Path) -> None:
    """Life against FLife, and the cost of the other estimators."""
    points = 3000
    job: Job = tabulated_job(folder, points, "complex128") | {"criteria": []}
    for stress, sample, target in (
        ("von_mises", 1000, ">= 20"),
        ("carpinteri_spagnoli", 100, ">= 100"),
    ):
        job["life"] = {"stress": stress}
        ours = points / vibmap(folder, job).compute
        theirs = sample / baseline("flife", folder, job | {"points": sample}).compute
        if stress == "von_mises":
            require_close(
                "life",
                field(folder, "life")[:sample] / np.load(folder / "baseline.npy"),
                np.ones(1),
                1e-3,
            )
        row(
            f"{stress} life, vibmap over FLife",
            f"{ours:,.0f} and {theirs:,.0f} points/s",
            ours / theirs,
            target,
        )
    job = modal_job(folder, 200_000, 32)
    plain = vibmap(folder, job).compute
    for what, keys, target in (
        ("Carpinteri-Spagnoli", {"life": {"stress": "carpinteri_spagnoli"}}, "<= 10"),
        ("Refined", {"options": {"estimator": "refined"}}, "<= 3"),
    ):
        cost = vibmap(folder, job | keys).compute
        row(
            f"{what} map over Matsubara map, 32 modes",
            f"{cost:.3g} s, {plain:.3g} s",
            cost / plain,
            target,
        )


def monte_carlo_job(folder: Path) -> Job:
    return modal_job(folder, 5000, 14) | {"duration": 1, "monte_carlo": {"histories": 20}}


def monte_carlo(folder: Path) -> None:
    """5,000 points x 14 modes, 20 histories of 1 s."""
    job = monte_carlo_job(folder)
    ours = vibmap(folder, job, "validate", 3)
    for workers in WORKERS:
        theirs = baseline("monte_carlo", folder, job | {"forked": workers == "processes"})
        means = [
            np.mean(v, keepdims=True)
            for v in (field(folder, "mc_matsubara"), np.load(folder / "baseline.npy"))
        ]
        require_close("monte_carlo", means[0], means[1], 0.03)
        row(
            f"Monte Carlo, NumPy in {workers} over vibmap, whole process",
            f"{theirs.seconds:.3g} s, {ours.seconds:.3g} s",
            theirs.seconds / ours.seconds,
            ">= 4",
        )
    model = {"calculix": str(ROOT / "samples/plate/plate.frd"), "damping": 0.02}
    load = [job["load"][0] | {"psd": [[0, 1], [500, 1]]}]
    for name, keys in (
        ("that model", {}),
        ("the plate", {"model": model, "load": load, "duration": 10}),
    ):
        times = [
            vibmap(
                folder, job | keys | {"monte_carlo": {"histories": 10, "skip": skip}}, "validate", 2
            ).compute
            for skip in (False, True)
        ]
        row(
            f"Monte Carlo of {name}, every sample over skipping",
            "{:.3g} s, {:.3g} s".format(*times),
            times[0] / times[1],
        )


def sweep(folder: Path) -> None:
    """1,000 cases on 100,000 points x 32 modes."""
    job = modal_job(folder, 100_000, 32)
    one = vibmap(folder, job).compute
    for what, first, second, target in (
        ("damping and spectrum", ("model.damping", 0.01), ("load.0.psd.1.1", 0.05), "<= 1"),
        ("material and level", ("material.tensile_strength", 340), ("load.0.scale", 1), "<= 0.2"),
    ):
        factors = {key: {"uniform": [low, 2 * low]} for key, low in (first, second)}
        job["sweep"] = {"latin_hypercube": {"samples": 1000, "factors": factors}}
        batch = vibmap(folder, job, "sweep", 1)
        row(
            f"A case of {what}, over one map",
            f"{batch.seconds:.3g} ms, {1e3 * one:.3g} ms",
            batch.seconds / 1000 / one,
            target,
        )
    job["sweep"]["latin_hypercube"]["samples"] = 5000
    more = vibmap(folder, job, "sweep", 1).megabytes
    row(
        "Memory of 5,000 cases over 1,000",
        f"{more:.0f} MB, {batch.megabytes:.0f} MB",
        more / batch.megabytes,
        "<= 1.05",
    )


def plate(folder: Path) -> None:
    """The reduced plate against direct solutions on the same frequency lines."""
    layout = treated_plate([400, 400], [40, 40])
    load = {"force": {"node": 500, "direction": "z"}, "psd": [[10, 1], [1000, 1]]}
    job = {"units": "mm-t-s", "model": {"sandwich_plate": layout}, "load": [load], "duration": 60}
    ours = vibmap(folder, job | {"material": MATERIAL, "outputs": ["npy"]}, repeats=2)
    direct, each = DirectPlate(layout), []
    for banded in (True, False):
        for frequency in (50, 300, 900):
            start = time.perf_counter()
            direct.von_mises(500, frequency, fractional_modulus(frequency), banded)
            each.append(time.perf_counter() - start)
    lines = ours.summary["loads"][0]["lines"]
    row(
        "Plate, 40 x 40, direct over reduced",
        f"{lines} lines x {min(each):.3g} s, {ours.seconds:.3g} s",
        lines * min(each) / ours.seconds,
        ">= 50",
    )
    row("Plate, 40 x 40, MB", "", ours.megabytes, "<= 1000")


def files(folder: Path) -> None:
    """A million-node ASCII .frd of 10 modes, with the default outputs."""
    large_frd.write(folder / "large.frd", (500, 400, 5), 10)
    job = modal_job(folder, 1, 1) | {"model": {"calculix": "large.frd", "damping": 0.02}}
    del job["outputs"]
    ours = vibmap(folder, job)
    timing, size = ours.summary["timing"], (folder / "large.frd").stat().st_size / 1e6
    row(
        "Reading a .frd, MB/s",
        f"{size:.0f} MB; whole process {ours.seconds:.3g} s",
        size / timing["read_s"],
        ">= 300",
    )
    row(
        "Writing over reading",
        f"{timing['write_s']:.3g} s, {timing['read_s']:.3g} s",
        timing["write_s"] / timing["read_s"],
        "<= 1",
    )
    row("Its report, MB", "", (folder / "out/report.html").stat().st_size / 1e6, "<= 25")


def gpu(folder: Path) -> None:
    """The card against this machine's CPU, if there is one."""
    listed = subprocess.run([HOME / "bin/vibmap", "devices"], capture_output=True, text=True)
    if "cuda 0  usable" not in listed.stdout:
        return row("GPU", "no card, so nothing was measured")
    job = modal_job(folder, MILLION, 32)
    cpu, expected = vibmap(folder, job), field(folder, "matsubara")
    card = vibmap(folder, job, backend="cuda")
    require_close("gpu", field(folder, "matsubara"), expected, 1e-4)
    row("Card", card.summary["device"])
    for what, seconds in (
        ("kernels", card.summary["timing"]["kernel_s"]),
        ("end to end", card.compute),
    ):
        row(
            f"GPU map, {what}, over the CPU's rate",
            f"{1 / seconds:.3g} M points/s",
            cpu.compute / seconds,
        )
    job = monte_carlo_job(folder)
    times = [vibmap(folder, job, "validate", 2, backend).compute for backend in ("cpu", "cuda")]
    row("GPU Monte Carlo, over the CPU's rate", f"{times[1]:.3g} s", times[0] / times[1])


def main() -> None:
    sections = {
        f.__name__: f
        for f in (spectral_map, scale, tabulated, life, monte_carlo, sweep, plate, files, gpu)
    }
    if set(sys.argv[1:]) - set(sections):
        sys.exit(f"The sections are {', '.join(sections)}")
    print("| What | Measured | Figure | Target |\n|---|---|---|---|")
    for name in sys.argv[1:] or sections:
        with tempfile.TemporaryDirectory(prefix="vibmap-bench-") as folder:
            sections[name](Path(folder))


if __name__ == "__main__":
    main()

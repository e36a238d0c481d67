"""A made-up ASCII .frd of any size, and its .dat: a slab of bricks with smooth stresses."""

from pathlib import Path
from typing import BinaryIO

import numpy as np

from harness import Array


def integers(values: Array, width: int) -> Array:
    powers = 10 ** np.arange(width - 1, -1, -1)
    digits = (values[:, None] // powers % 10 + ord("0")).astype(np.uint8)
    return np.where((values[:, None] < powers) & (powers > 1), np.uint8(ord(" ")), digits)


def reals(values: Array) -> Array:
    """As %12.5E, for sizes from 1e-9 to 1e9."""
    size = np.maximum(np.abs(values), 1e-9)
    exponent = np.floor(np.log10(size)).astype(np.int32)
    digits = np.clip(np.rint(size * 10.0 ** (5 - exponent)), 100000, 999999).astype(np.int32)
    text = np.tile(np.frombuffer(b" 0.00000E+00", np.uint8), (len(values), 1))
    for place, column in enumerate((7, 6, 5, 4, 3, 1)):
        text[:, column] += (digits // 10**place % 10).astype(np.uint8)
    text[values < 0, 0] = text[exponent < 0, 9] = ord("-")
    text[:, 11] += np.abs(exponent).astype(np.uint8)
    return text


def write_rows(file: BinaryIO, *columns: Array | bytes) -> None:
    count = max(len(column) for column in columns if not isinstance(column, bytes))
    parts = [
        np.tile(np.frombuffer(c, np.uint8), (count, 1)) if isinstance(c, bytes) else c
        for c in (b" -1", *columns, b"\n")
    ]
    file.write(np.hstack(parts).tobytes() + b" -3\n")


def write(path: Path, shape: tuple[int, int, int], modes: int) -> int:
    """Returns the id of the one node whose stress stands far above its neighbours'."""
    grid = np.arange(1, np.prod(shape) + 1).reshape(shape)
    ids = integers(grid.ravel(), 10)
    x, y, z = np.indices(shape).reshape(3, -1)
    corners = [(0, 0), (1, 0), (1, 1), (0, 1)]
    cells = [
        integers(grid[i : shape[0] - 1 + i, j : shape[1] - 1 + j, k : shape[2] - 1 + k].ravel(), 10)
        for k in (0, 1)
        for i, j in corners
    ]
    spike = int(grid[shape[0] // 3, shape[1] // 2, -1])
    frequencies = 100.0 * np.arange(1, modes + 1)
    with path.open("wb") as file:
        file.write(b"    1C\n    2C%30d%38d\n" % (grid.size, 1))
        write_rows(file, ids, reals(1.0 * x), reals(1.0 * y), reals(1.0 * z))
        file.write(b"    3C%30d%38d\n" % (len(cells[0]), 1))
        write_rows(file, ids[: len(cells[0])], b"    1    0    1\n -2", *cells)
        for mode, frequency in enumerate(frequencies, 1):
            file.write(b"    1PSTEP%26d%12d%12d\n    1PMODE%26d\n" % (mode, 1, 1, mode))
            file.write(
                b"  100CL  101%12.5E%12d%22d%5dMODAL%7d\n" % (frequency, grid.size, 2, mode, 1)
            )
            file.write(b" -4  STRESS      6    1\n" + 6 * b" -5  SXX         1    4    1    1\n")
            wave = np.sin(mode * np.pi * x / shape[0]) * (2 * z / (shape[2] - 1) - 1)
            wave[spike - 1] = 3
            phases = [np.cos(c + mode * y / shape[1]) for c in range(6)]
            write_rows(file, ids, *(reals(1e4 * mode * wave * phase) for phase in phases))
        file.write(b" 9999\n")
    lines = ["     E I G E N V A L U E   O U T P U T"]
    lines += [
        f"{m:7d} {39.478418 * f * f:.7E} 0.0 {f:.7E} 0.0" for m, f in enumerate(frequencies, 1)
    ]
    lines += ["     P A R T I C I P A T I O N   F A C T O R S"]
    lines += [f"{m:7d} 0.0 0.0 0.005 0.0 0.0 0.0" for m in range(1, modes + 1)]
    path.with_suffix(".dat").write_text("\n".join(lines) + "\n")
    return spike

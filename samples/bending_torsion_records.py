"""Saves records of independent random bending and torsion, a point for each ratio of stresses."""

import sys

import numpy as np
from numpy.typing import NDArray

RATE, SECONDS = 250, 820
BENDING_HZ, TORSION_HZ, BANDWIDTH_HZ = 28.8, 30.0, 1.5
VON_MISES_RMS = 130.0  # MPa
POINTS = 13  # from pure bending to pure torsion


def narrow_band(random: np.random.Generator, centre: float) -> NDArray[np.float64]:
    frequency = np.fft.rfftfreq(RATE * SECONDS, 1 / RATE)
    noise = random.normal(size=frequency.size) + 1j * random.normal(size=frequency.size)
    record = np.fft.irfft(noise * np.exp(-(((frequency - centre) / BANDWIDTH_HZ) ** 2)))
    return np.asarray(record / record.std())


def main() -> None:
    random = np.random.default_rng(2013)
    bending, torsion = narrow_band(random, BENDING_HZ), narrow_band(random, TORSION_HZ)
    records = np.zeros((POINTS, RATE * SECONDS, 3), np.float32)
    for record, angle in zip(records, np.linspace(0, np.pi / 2, POINTS), strict=True):
        record[:, 0] = VON_MISES_RMS * np.cos(angle) * bending
        record[:, 2] = VON_MISES_RMS * np.sin(angle) / np.sqrt(3) * torsion
    np.save(sys.argv[1], records)


if __name__ == "__main__":
    main()

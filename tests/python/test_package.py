"""The Python package."""

import _thread
import threading
import tracemalloc

import numpy as np
import pytest

import vibmap
from support import PLATE, job_for


def modal(stress):
    modes = {
        "stress": stress,
        "frequencies": np.array([100.0, 400.0]),
        "participation": np.ones((2, 3)),
    }
    return job_for("", model={"modes": modes, "damping": 0.02})


def test_arrays_in_any_layout_equal_their_files_and_are_not_copied():
    stress = np.random.default_rng(1).standard_normal((6, 2, 200_000)).T[::2]
    np.save("stress.npy", stress)
    expected = vibmap.run(modal("stress.npy"))
    tracemalloc.start()
    result = vibmap.run(modal(stress))
    assert tracemalloc.get_traced_memory()[1] < stress.nbytes / 10
    tracemalloc.stop()
    assert np.array_equal(result["matsubara"], expected["matsubara"])
    assert (
        result.ids[result["matsubara"].argmax()] == result.summary["fields"]["matsubara"]["max_id"]
    )


def test_keys_options_and_the_other_analyses():
    plain = vibmap.run(PLATE)
    louder = vibmap.run(PLATE, set={"load.0.scale": 4}, backend="cpu", threads=1)
    np.testing.assert_allclose(louder["matsubara"], 2 * plain["matsubara"], rtol=1e-4)
    checked = vibmap.validate(PLATE, set={"monte_carlo": {"histories": 20, "points": {"worst": 4}}})
    assert np.nanmax(checked["mc_matsubara"]) == pytest.approx(plain["matsubara"].max(), rel=0.15)
    cases = vibmap.sweep(PLATE, set={"sweep.grid": {"load.0.scale": [1, 4]}}).cases
    assert float(cases[1]["max_matsubara"]) == pytest.approx(louder["matsubara"].max(), rel=1e-4)


def test_errors_carry_the_message():
    with pytest.raises(vibmap.InputError, match="did you mean 'duration'"):
        vibmap.run(PLATE, set={"duraton": 1})
    with pytest.raises(KeyError, match="matsubara"):
        vibmap.run(PLATE)["life"]
    with pytest.raises(vibmap.VibmapError, match="cannot"):
        vibmap.run(PLATE, PLATE / "out")


def test_a_long_call_can_be_interrupted():
    endless = {"monte_carlo.histories": 1_000_000}
    threading.Timer(0.5, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        vibmap.validate(PLATE, set=endless)
    with pytest.raises(ZeroDivisionError):
        vibmap.validate(PLATE, set=endless, progress=lambda stage, fraction: fraction / 0)

"""Multiaxial fatigue maps of finite-element models under random vibration.

A job is the path of a job file, or the same keys as a dict, in which NumPy arrays may stand for
.npy files. They are not copied, and must stay unchanged while the result is in use.
"""

import ctypes
import os
from collections.abc import Mapping

from ._job import Job, JobLike, PathLike, ProgressCallback
from ._library import InputError, VibmapError, library, text_of
from ._result import Result

__all__ = ["InputError", "Result", "VibmapError", "devices", "info", "run", "sweep", "validate"]
__version__: str = library().vibmap_version().decode()


def _analyse(
    command: str,
    source: JobLike,
    output: PathLike | None,
    values: Mapping[str, object] | None,
    progress: ProgressCallback | None,
    options: Mapping[str, object],
) -> Result:
    job = Job(source, progress)
    job.configure(values or {}, options)
    handle = ctypes.c_void_p()
    checkpoint = [os.fsencode(output) if output else None] if command == "sweep" else []
    try:
        function = getattr(library(), f"vibmap_{command}")
        job.call(function, job.handle, *checkpoint, ctypes.byref(handle))
    except BaseException:
        library().vibmap_result_destroy(handle)
        raise
    result = Result(job, handle)
    if output:
        result.write(output)
    return result


def run(
    job: JobLike,
    output: PathLike | None = None,
    *,
    set: Mapping[str, object] | None = None,
    progress: ProgressCallback | None = None,
    **options: object,
) -> Result:
    """The spectral map.

    Files are written only if `output` names a folder. `set` overrides keys by their dotted paths,
    `progress` is called with a stage and a fraction, and `options` are backend, threads, device,
    eigensolver and isa.
    """
    return _analyse("run", job, output, set, progress, options)


def validate(
    job: JobLike,
    output: PathLike | None = None,
    *,
    set: Mapping[str, object] | None = None,
    progress: ProgressCallback | None = None,
    **options: object,
) -> Result:
    """The spectral map beside its Monte-Carlo reference. The arguments are those of `run`."""
    return _analyse("validate", job, output, set, progress, options)


def sweep(
    job: JobLike,
    output: PathLike | None = None,
    *,
    set: Mapping[str, object] | None = None,
    progress: ProgressCallback | None = None,
    **options: object,
) -> Result:
    """A batch of cases. It resumes from a checkpoint in `output`, unless `restart=True`."""
    return _analyse("sweep", job, output, set, progress, options)


def info(path: PathLike) -> str:
    """What a .frd or .npy file holds."""
    return text_of(library().vibmap_info, os.fsencode(path))


def devices() -> str:
    """The back ends usable here, and why the others are not."""
    return text_of(library().vibmap_devices)

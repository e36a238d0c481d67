"""A job in the library, with the arrays that it has been lent."""

import ctypes
import json
import os
import threading
import weakref
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._library import Progress, check, library

PathLike = str | os.PathLike[str]
JobLike = PathLike | Mapping[str, Any]
ProgressCallback = Callable[[str, float], object]

# Keys that take a .npy file. Under any other, an array stands for a list.
_ARRAY_KEYS = {
    *("stress", "matrix", "frequencies", "participation", "displacement", "mean_stress"),
    *("ids", "faces", "xyz", "types", "connectivity", "regions"),
    *("mass", "stiffness", "viscoelastic", "loads"),
}


class Job:
    def __init__(self, source: JobLike, progress: ProgressCallback | None) -> None:
        self.handle = ctypes.c_void_p()
        self._arrays: list[tuple[str, NDArray[Any]]] = []
        self._progress = progress
        self._failure: BaseException | None = None
        if isinstance(source, Mapping):
            status = library().vibmap_job_parse(self._text(source, ""), None, self._out)
        else:
            status = library().vibmap_job_load(os.fsencode(source), self._out)
        check(status)
        weakref.finalize(self, library().vibmap_job_destroy, self.handle)
        # The callback must not keep the job alive, or results would hold their memory until
        # the garbage collector ran.
        report = weakref.WeakMethod(self._report)
        self._callback = Progress(lambda *given: method(*given) if (method := report()) else 1)
        library().vibmap_job_set_progress(self.handle, self._callback, None)

    @property
    def _out(self) -> object:
        return ctypes.byref(self.handle)

    def _plain(self, value: object, key: str) -> object:
        if isinstance(value, Mapping):
            inherited = key == "regions"
            return {str(k): self._plain(v, key if inherited else str(k)) for k, v in value.items()}
        if isinstance(value, list | tuple):
            return [self._plain(item, key) for item in value]
        if isinstance(value, np.ndarray) and value.ndim and key.split(".")[-1] in _ARRAY_KEYS:
            name = f"{key.split('.')[-1]}{len(self._arrays) + 1}"
            self._arrays.append((name, value))
            return f"array:{name}"
        if isinstance(value, np.ndarray | np.generic):
            return value.tolist()
        return os.fspath(value) if isinstance(value, os.PathLike) else value

    def _text(self, value: object, key: str) -> bytes:
        return json.dumps(self._plain(value, key), ensure_ascii=False, indent=1).encode()

    def configure(self, values: Mapping[str, object], options: Mapping[str, object]) -> None:
        for key, value in values.items():
            check(library().vibmap_job_set(self.handle, key.encode(), self._text(value, key)))
        for name, value in options.items():
            word = ("no", "yes")[value] if isinstance(value, bool) else str(value)
            check(library().vibmap_job_set_option(self.handle, name.encode(), word.encode()))
        for name, array in self._arrays:
            layout = [np.array(axes, np.int64) for axes in (array.shape, array.strides)]
            check(
                library().vibmap_job_set_array(
                    self.handle,
                    name.encode(),
                    array.ctypes.data,
                    array.dtype.str.encode(),
                    array.ndim,
                    *(axes.ctypes.data for axes in layout),
                )
            )

    def _report(self, stage: bytes, fraction: float, _user: object) -> int:
        try:
            if self._progress and not self._failure:
                self._progress(stage.decode(), fraction)
        except BaseException as error:
            self._failure = error
        return self._failure is not None

    def call(self, function: Any, *arguments: object) -> None:
        """Runs a long call on another thread, so that Ctrl-C can reach this one and stop it."""
        finished = threading.Event()

        def work() -> None:
            try:
                check(function(*arguments))
            except BaseException as error:
                self._failure = self._failure or error
            finished.set()

        threading.Thread(target=work).start()
        while not finished.is_set():
            try:
                finished.wait(0.2)
            except BaseException as error:
                self._failure = error
        failure, self._failure = self._failure, None
        if failure:
            raise failure

"""What an analysis gives back."""

import csv
import ctypes
import functools
import io
import json
import os
import weakref
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._job import Job, PathLike
from ._library import check, library, text_of


class Result:
    """`result["matsubara"]` is a field, with a row for each of `result.ids`."""

    def __init__(self, job: Job, handle: ctypes.c_void_p) -> None:
        self._job, self._handle = job, handle
        weakref.finalize(self, library().vibmap_result_destroy, handle)
        self.summary: dict[str, Any] = json.loads(library().vibmap_result_summary(handle))
        self.warnings: list[str] = self.summary["warnings"]

    def __str__(self) -> str:
        return str(library().vibmap_result_text(self._handle).decode(errors="replace"))

    def __getitem__(self, name: str) -> NDArray[np.float64]:
        components = library().vibmap_result_field_components(self._handle, name.encode())
        if not components:
            raise KeyError(f"the result has no field '{name}'; it has {', '.join(self.names)}")
        points = library().vibmap_result_points(self._handle)
        values = np.empty((points, components) if components > 1 else points)
        check(library().vibmap_result_field(self._handle, name.encode(), values.ctypes.data))
        return values

    def __contains__(self, name: str) -> bool:
        return name in self.names

    @property
    def names(self) -> list[str]:
        count = library().vibmap_result_field_count(self._handle)
        return [library().vibmap_result_field_name(self._handle, i).decode() for i in range(count)]

    @functools.cached_property
    def fields(self) -> dict[str, NDArray[np.float64]]:
        return {name: self[name] for name in self.names}

    @functools.cached_property
    def ids(self) -> NDArray[np.int64]:
        ids = np.empty(library().vibmap_result_points(self._handle), np.int64)
        library().vibmap_result_ids(self._handle, ids.ctypes.data)
        return ids

    @functools.cached_property
    def cases(self) -> list[dict[str, str]]:
        """The rows of a sweep's cases.csv."""
        text = text_of(library().vibmap_result_cases, self._handle)
        return list(csv.DictReader(io.StringIO(text)))

    def write(self, folder: PathLike) -> None:
        """Writes the job's outputs, as the command does."""
        self._job.call(library().vibmap_result_write, self._handle, os.fsencode(folder))

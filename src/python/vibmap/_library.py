"""The C API, through ctypes."""

import ctypes
import functools
import os
from ctypes import POINTER, c_char_p, c_double, c_int, c_int64, c_void_p
from pathlib import Path
from typing import Any

Progress = ctypes.CFUNCTYPE(c_int, c_char_p, c_double, c_void_p)
_OUT = POINTER(c_void_p)

# The result's type, then the arguments'.
_SIGNATURES: dict[str, tuple[Any, ...]] = {
    "version": (c_char_p,),
    "last_error": (c_char_p,),
    "free": (None, c_void_p),
    "job_load": (c_int, c_char_p, _OUT),
    "job_parse": (c_int, c_char_p, c_char_p, _OUT),
    "job_destroy": (None, c_void_p),
    "job_set": (c_int, c_void_p, c_char_p, c_char_p),
    "job_set_option": (c_int, c_void_p, c_char_p, c_char_p),
    "job_set_array": (c_int, c_void_p, c_char_p, c_void_p, c_char_p, c_int, c_void_p, c_void_p),
    "job_set_progress": (None, c_void_p, Progress, c_void_p),
    "run": (c_int, c_void_p, _OUT),
    "validate": (c_int, c_void_p, _OUT),
    "sweep": (c_int, c_void_p, c_char_p, _OUT),
    "result_destroy": (None, c_void_p),
    "result_write": (c_int, c_void_p, c_char_p),
    "result_summary": (c_char_p, c_void_p),
    "result_text": (c_char_p, c_void_p),
    "result_cases": (c_int, c_void_p, _OUT),
    "result_points": (c_int64, c_void_p),
    "result_ids": (None, c_void_p, c_void_p),
    "result_field_count": (c_int, c_void_p),
    "result_field_name": (c_char_p, c_void_p, c_int),
    "result_field_components": (c_int, c_void_p, c_char_p),
    "result_field": (c_int, c_void_p, c_char_p, c_void_p),
    "info": (c_int, c_char_p, _OUT),
    "devices": (c_int, _OUT),
}


class VibmapError(Exception):
    """A failure, with the library's message. `status` is its `vibmap_status`."""

    def __init__(self, message: str, status: int = 1) -> None:
        super().__init__(message)
        self.status = status


class InputError(VibmapError, ValueError):
    """A bad job, model, table or argument."""


def home() -> Path:
    """The folder with bin/ and lib/: the package's own, or a build named by VIBMAP_HOME."""
    return Path(os.environ.get("VIBMAP_HOME") or Path(__file__).parent)


@functools.cache
def library() -> ctypes.CDLL:
    loaded = ctypes.CDLL(str(home() / "lib" / "libvibmap.so"))
    for name, (result, *arguments) in _SIGNATURES.items():
        function = getattr(loaded, f"vibmap_{name}")
        function.restype, function.argtypes = result, arguments
    return loaded


def check(status: int) -> None:
    """Call this on the thread that got the status: each has its own message."""
    if status:
        message = library().vibmap_last_error().decode(errors="replace")
        raise (InputError if status == 1 else VibmapError)(message, status)


def text_of(function: Any, *arguments: object) -> str:
    """The text that a function hands over through its last argument."""
    pointer = c_void_p()
    check(function(*arguments, ctypes.byref(pointer)))
    try:
        return ctypes.string_at(pointer).decode(errors="replace")
    finally:
        library().vibmap_free(pointer)

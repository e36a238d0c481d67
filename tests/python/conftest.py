import os
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def public():
    """Other projects' result files, which docs/architecture.md lists."""
    folder = os.environ.get("VIBMAP_PUBLIC_DATA")
    if not folder:
        pytest.skip("VIBMAP_PUBLIC_DATA is not set")
    return Path(folder)

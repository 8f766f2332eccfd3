import errno
import importlib.util
import os
import pickle
import subprocess
import sys
from pathlib import Path

import numba
import pytest

import fuzzyjax
from fuzzyjax.graph.compiled import kernel

MODULE = """
from fuzzyjax.graph.compiled import kernel
double = kernel(lambda x: 2 * x)
print(double(21), len(double.stats.cache_hits))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the user's cache folder is elsewhere")
def test_kernels_are_cached_from_a_read_only_install_and_run_without_any_cache(tmp_path):
    """A file in a folder's place cannot be written into, even by root."""
    (tmp_path / "module.py").write_text(MODULE)
    (tmp_path / "__pycache__").touch()

    def output(cache):
        environment = os.environ | {"XDG_CACHE_HOME": str(tmp_path / cache), "NUMBA_CACHE_DIR": ""}
        environment["PYTHONPATH"] = str(Path(__file__).parents[2])
        command = [sys.executable, tmp_path / "module.py"]
        return subprocess.check_output(command, env=environment, text=True).split()

    assert [output("cache"), output("cache")] == [["42", "0"], ["42", "1"]]
    assert output("__pycache__") == ["42", "0"]


def _fresh_kernel(folder):
    """The kernel of a module in `folder`, as a new process would find it."""
    if not (folder / "module.py").exists():
        (folder / "module.py").write_text("def double(x):\n    return 2 * x\n")
    spec = importlib.util.spec_from_file_location("json", folder / "module.py")
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    return kernel(module.double)


@pytest.mark.parametrize("stored", [b"cmoved_away\nShares\n.", b""], ids=["moved class", "cut off"])
def test_a_cache_that_cannot_be_read_is_replaced(tmp_path, stored):
    first = _fresh_kernel(tmp_path)
    first(1)
    (index,) = Path(first.stats.cache_path).glob("module.double*.nbi")
    index.write_bytes(pickle.dumps(numba.__version__) + stored)
    second, third = _fresh_kernel(tmp_path), _fresh_kernel(tmp_path)
    assert (second(21), third(21)) == (42, 42)
    assert (len(second.stats.cache_hits), len(third.stats.cache_hits)) == (0, 1)


def test_a_full_disk_costs_only_the_cache(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(numba.core.caching.IndexDataCacheFile, "_save_data", full)
    double = _fresh_kernel(tmp_path)
    assert double(21) == 42
    assert not list(Path(double.stats.cache_path).glob("module.double*.nbi"))


def test_a_full_temporary_folder_is_named(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    (tmp_path / "edges.txt").write_text("1 2\n")
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setattr("fuzzyjax.data.pipeline.reading.to_graph", full)
    with pytest.raises(OSError, match=f"no space is left for temporary files in {tmp_path}"):
        fuzzyjax.load(tmp_path / "edges.txt")

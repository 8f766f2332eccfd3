import os
import subprocess
import sys
from pathlib import Path

import pytest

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

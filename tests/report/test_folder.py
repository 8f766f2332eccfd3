import errno
import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from fuzzyjax.errors import InputError
from fuzzyjax.report import folder, table_files


def content(directory):
    return {path.name: path.read_bytes() for path in directory.iterdir() if path.is_file()}


def write(directory, text, overwrite=False):
    with folder.staged(directory, overwrite) as staging:
        for name in ("memberships.csv", "clusters.csv", "summary.json"):
            (staging / name).write_text(text)


def test_summary(fields, tmp_path):
    fields.save(tmp_path / "a" / "b", source={"inputs": [Path("edges.csv")]})
    summary = json.loads((tmp_path / "a" / "b" / "summary.json").read_text())
    expected = {
        **{"format_version": 3, "nodes": 39, "edges": 212, "clusters": 3, "loss": 1.5},
        **{"iterations": 2, "status": "converged", "seconds": 0.25, "unplaced": {"no links": 1}},
        **{"options": fields.options, "source": {"inputs": ["edges.csv"]}},
    }
    assert {key: summary[key] for key in expected} == expected


def test_only_an_earlier_result_is_replaced_and_only_when_asked(tmp_path):
    (tmp_path / "checkpoint.npz").write_text("kept")
    write(tmp_path, "old")
    (tmp_path / "memberships.parquet").write_text("old")
    with pytest.raises(InputError, match="--overwrite"):
        write(tmp_path, "new")
    assert (tmp_path / "memberships.csv").read_text() == "old"
    write(tmp_path, "new", overwrite=True)
    assert sorted(content(tmp_path).values()) == [b"kept", b"new", b"new", b"new"]
    assert len(list(tmp_path.iterdir())) == 4


def test_what_is_in_the_way_is_refused_early(tmp_path):
    (tmp_path / "clusters.csv").write_text("the user's own")
    with pytest.raises(InputError, match=r"already holds clusters\.csv"):
        folder.check_destination(tmp_path, False)
    with pytest.raises(InputError, match="not a folder"):
        folder.check_destination(tmp_path / "clusters.csv" / "out", True)
    (tmp_path / "report.html").mkdir()
    with pytest.raises(InputError, match="is a folder"):
        folder.check_destination(tmp_path, True)


def test_a_full_disk_leaves_the_earlier_result(fields, tmp_path, monkeypatch):
    def fill(blocks, path):
        path.write_text("id,clu")
        raise OSError(errno.ENOSPC, "No space left on device")

    write(tmp_path, "old")
    before = content(tmp_path)
    monkeypatch.setattr(table_files, "write_csv", fill)
    with pytest.raises(OSError, match=r"nothing was saved in .*No space left"):
        fields.save(tmp_path, overwrite=True)
    assert content(tmp_path) == before
    assert len(list(tmp_path.iterdir())) == 3


@pytest.mark.parametrize("moves", range(4))
def test_a_save_cut_short_is_never_a_mix_and_can_be_redone(tmp_path, monkeypatch, moves):
    write(tmp_path, "old")
    replace, allowed = Path.replace, iter(range(moves))

    def dying(self, target):
        if next(allowed, None) is None:
            raise SystemExit
        return replace(self, target)

    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(Path, "replace", dying)
        write(tmp_path, "new", overwrite=True)
    left = content(tmp_path)
    assert len(set(left.values())) <= 1
    assert ("summary.json" in left) == (len(left) == 3)
    write(tmp_path, "again", overwrite="summary.json" in left)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["again"] * 3


def test_a_killed_save_leaves_the_earlier_result_and_is_swept_up(tmp_path):
    script = """if True:
        import os, pathlib, signal, sys
        from fuzzyjax.report import folder
        with folder.staged(pathlib.Path(sys.argv[1]), True) as staging:
            (staging / "memberships.csv").write_text("half")
            os.kill(os.getpid(), signal.SIGKILL)
    """
    write(tmp_path, "old")
    assert subprocess.run([sys.executable, "-c", script, tmp_path]).returncode == -signal.SIGKILL
    assert list(content(tmp_path).values()) == [b"old"] * 3
    write(tmp_path, "new", overwrite=True)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["new"] * 3

import dataclasses
import json
import shutil

import numpy as np
import pandas as pd
import pytest

import fuzzyjax
from fuzzyjax import InputError, load_result
from fuzzyjax.analysis import archive, archived_graph


def store(result, directory):
    directory.mkdir(exist_ok=True)
    archive.write(result, directory / "result.npz")
    (directory / "summary.json").write_text("{}")
    return directory


def test_a_loaded_result_is_the_same_and_saves_the_same_files(hostile, tmp_path):
    result = dataclasses.replace(
        hostile,
        memberships=np.random.default_rng(0).dirichlet([0.2] * 3, 39),
        loss=0.1 + 0.2,
        scores={2: 0.25, 3: 1 / 3},
    )
    result.save(tmp_path / "first")
    loaded = load_result(tmp_path / "first")
    for name in ("loss", "iterations", "status", "seconds", "options", "scores", "warnings"):
        assert getattr(loaded, name) == getattr(result, name)
    assert np.array_equal(loaded.memberships, result.memberships)
    assert np.array_equal(loaded.history, result.history)
    pd.testing.assert_frame_equal(loaded.to_frame(), result.to_frame())
    loaded.save(tmp_path / "second")
    names = ["clusters.csv", "memberships.csv", "profiles.csv", "trends.csv"]
    names += ["map.pdf", "map.svg", "report.html", "summary.json", "vosviewer.json"]
    assert {path.name for path in (tmp_path / "first").iterdir()} == {*names, "result.npz"}
    for name in names:
        assert (tmp_path / "first" / name).read_bytes() == (tmp_path / "second" / name).read_bytes()


def test_weights_and_coupling_come_back(make_graph, make_result, tmp_path):
    links, factor = 0.3 * (1 - np.eye(3)), np.array([[1, 0], [0.5, 2], [0, 0]])
    graph = load_result(
        store(make_result(make_graph(links, factor=factor), np.eye(3)), tmp_path)
    ).graph
    assert graph.links.rows(0, 3).toarray() == pytest.approx(links)
    assert graph.factor.rows(0, 3).toarray() == pytest.approx(factor)
    assert graph.ids.tolist() == [0, 1, 2]


def test_a_large_prepared_graph_is_referred_to(make_result, tmp_path, monkeypatch):
    def prepare(edges):
        (tmp_path / "edges.csv").write_text(f"citing,cited\n{edges}")
        return fuzzyjax.prepare(tmp_path / "edges.csv", tmp_path / "graph", overwrite=True)

    result = make_result(prepare("a,b\nb,c\n"), np.eye(3))
    small = store(result, tmp_path / "small")
    monkeypatch.setattr(archived_graph, "MAX_COPIED_ENTRIES", 3)
    result.save(tmp_path / "large")
    with np.load(tmp_path / "large" / "result.npz") as arrays:
        assert not {"links.indices", "articles"} & {*arrays}
    assert isinstance(load_result(tmp_path / "large").graph.links.indices, np.memmap)
    prepare("a,b\na,c\n")
    with pytest.raises(InputError, match="no longer holds the graph"):
        load_result(tmp_path / "large")
    shutil.rmtree(tmp_path / "graph")
    with pytest.raises(InputError, match="needs the prepared graph"):
        load_result(tmp_path / "large")
    assert load_result(small).graph.ids.tolist() == ["a", "b", "c"]


def test_a_newer_format_asks_for_an_upgrade(fields, tmp_path):
    with np.load(store(fields, tmp_path) / "result.npz") as arrays:
        assert json.loads(arrays["header"].tobytes())["format_version"] == 3
    np.savez(tmp_path / "result.npz", header=np.frombuffer(b'{"format_version": 9}', np.uint8))
    with pytest.raises(InputError, match=r"format version 9.*upgrade"):
        load_result(tmp_path)


def test_damage_is_named(fields, tmp_path):
    path = store(fields, tmp_path) / "result.npz"
    whole = path.read_bytes()
    middle = whole.index(fields.memberships.tobytes()) + 100
    for damaged in (b"", b"text", whole[:-100], whole[:middle] + b"!" + whole[middle + 1 :]):
        path.write_bytes(damaged)
        with pytest.raises(InputError, match="damaged"):
            load_result(tmp_path)
    (tmp_path / "summary.json").unlink()
    with pytest.raises(InputError, match="no whole result"):
        load_result(tmp_path)


def test_a_flipped_bit_in_the_zip_directory_is_named_or_harmless(fields, tmp_path):
    path = store(fields, tmp_path) / "result.npz"
    whole, refused = path.read_bytes(), 0
    for place in range(whole.index(b"PK\x01\x02"), len(whole), 3):
        path.write_bytes(
            whole[:place] + bytes([whole[place] ^ 1 << place % 8]) + whole[place + 1 :]
        )
        try:
            loaded = load_result(tmp_path)
        except InputError as error:
            refused += 1
            assert "is damaged" in str(error)
        else:
            assert np.array_equal(loaded.memberships, fields.memberships)
            assert loaded.graph.fingerprint == fields.graph.fingerprint
    assert refused > 50


def test_sparse_memberships_and_levels_come_back(nested, tmp_path):
    loaded = load_result(store(nested, tmp_path))
    assert loaded.sparse_memberships.dtype == np.float32
    assert (loaded.sparse_memberships != nested.sparse_memberships).nnz == 0
    np.testing.assert_equal(loaded.hierarchy, nested.hierarchy)
    assert np.array_equal(loaded.candidates, nested.candidates)
    assert np.array_equal(loaded.placed_by_text, nested.placed_by_text)
    with np.load(tmp_path / "result.npz") as arrays:
        assert np.array_equal(arrays["memberships"], nested.memberships)

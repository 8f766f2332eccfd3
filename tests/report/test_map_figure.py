import re
import shutil
import subprocess
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from fuzzyjax import plots
from fuzzyjax.analysis.clustering import Level, replace
from fuzzyjax.analysis.overview import overview
from fuzzyjax.report import map_figure
from fuzzyjax.report.article_map import article_map
from fuzzyjax.report.pictures import map_files


def named(make_graph, make_result, sizes):
    own = np.repeat(np.arange(len(sizes)), sizes)
    names = tuple(f"a topic with a long name {k}" for k in range(len(sizes)))
    graph = make_graph((own[:, None] == own) - np.eye(len(own)))
    return make_result(graph, np.eye(len(sizes))[own], hierarchy=(Level(names=names),))


def files(result):
    return map_files(article_map(result), overview(result).levels[0].clusters)


@pytest.mark.parametrize("sizes", [[120, 60, 20, *[3] * 9], [6] * 40], ids=["uneven", "many"])
def test_every_cluster_is_named_legibly_and_nothing_collides(make_graph, make_result, sizes):
    figure = plots.plot_map(named(make_graph, make_result, sizes))
    ax, renderer = figure.axes[0], FigureCanvasAgg(figure).get_renderer()
    assert figure.get_figwidth() * 2.54 == pytest.approx(17)
    assert min(text.get_fontsize() for text in ax.texts) == pytest.approx(7)
    legend = [text.get_text() for text in ax.texts if not text.get_bbox_patch()]
    assert legend[:-1] == [
        f"{k + 1}  a topic with a long name {k} ({size})" for k, size in enumerate(sizes)
    ]
    boxes = [text.get_window_extent(renderer) for text in ax.texts]
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())


def test_a_name_lies_on_its_cluster_or_has_a_line_to_it(make_graph, make_result):
    result = named(make_graph, make_result, [120, 60, 20, *[3] * 9])
    ax, drawn = plots.plot_map(result).axes[0], article_map(result)
    _, *dots, leaders, _ = ax.collections
    colours = np.concatenate([x.get_facecolors() for x in dots])[:, :3]
    dots = np.concatenate([x.get_offsets() for x in dots])
    starts = {tuple(end): start for start, end in leaders.get_segments()}
    names = [text for text in ax.texts if text.get_bbox_patch()]
    assert (len(dots), len(names)) == (len(drawn.rows), 12)
    assert 0 < len(starts) < 12
    for text in names:
        spot = starts.get(tuple(text.get_position()), text.get_position())
        (dot,) = np.flatnonzero(np.isclose(dots, spot).all(axis=1))
        k = int(text.get_text().split()[0]) - 1
        assert colours[dot] == pytest.approx(drawn.colours[drawn.own == k][0])


def test_in_given_axes_the_figure_is_scaled_whole(fields):
    ax = Figure((17 / 2.54, 9)).add_axes((0, 0, 0.5, 1))
    plots.plot_map(fields, ax)
    whole = plots.plot_map(fields).axes[0]
    assert [x.get_position() for x in ax.texts] == [x.get_position() for x in whole.texts]
    assert ax.texts[0].get_fontsize() == pytest.approx(whole.texts[0].get_fontsize() / 2)


def test_a_legend_that_is_cut_says_so(fields, monkeypatch):
    monkeypatch.setattr(map_figure, "MAX_NAMED", 1)
    texts = plots.plot_map(fields).axes[0].texts
    assert texts[-1].get_text() == "2 more clusters are named in clusters.csv."


@pytest.mark.parametrize("name", ["Café & $x$ <b>", "水稻"])
@pytest.mark.filterwarnings("error")
def test_the_files_are_17_cm_wide_and_their_text_is_text(fields, tmp_path, name):
    found = files(replace(fields, hierarchy=(Level(names=(name, "", "")),)))
    svg = ElementTree.fromstring(found["map.svg"])
    assert float(svg.get("width").removesuffix("pt")) / 72 * 2.54 == pytest.approx(17)
    assert f"1  {name} (14)" in list(svg.itertext())
    assert not list(svg.iter("{http://www.w3.org/2000/svg}image"))
    if not shutil.which("pdftotext"):
        pytest.skip("needs pdftotext: apt install poppler-utils")
    (tmp_path / "map.pdf").write_bytes(found["map.pdf"])
    read = subprocess.run(["pdftotext", tmp_path / "map.pdf", "-"], capture_output=True, text=True)
    assert (read.stderr, "protein folding" in read.stdout) == ("", True)
    assert re.search(rb"/MediaBox \[ 0 0 481\.8", found["map.pdf"])
    if name.isascii() or "é" in name:
        assert name in read.stdout and b"/Type3" not in found["map.pdf"]

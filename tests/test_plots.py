import dataclasses

import numpy as np
import pytest
from matplotlib.figure import Figure

import fuzzyjax
from fuzzyjax import plots


@pytest.mark.parametrize("name", plots.__all__)
def test_each_plot_shows_itself_or_draws_into_given_axes(make_graph, make_result, name):
    graph = make_graph(1 - np.eye(4), ids=[r"$\frac$", "b", "c", "d"], year=[1999, 2001] * 2)
    result = make_result(graph, np.eye(2)[[0, 0, 1, 1]], scores={2: 0.4, 3: 0.3})
    assert getattr(plots, name)(result)._repr_png_().startswith(b"\x89PNG")
    figure = Figure()
    unused, ax = figure.subplots(2)
    assert getattr(plots, name)(result, ax) is figure
    assert ax.has_data()
    assert not unused.has_data()


def test_plots_show_the_results_numbers(fields):
    result = dataclasses.replace(fields, scores={4: 0.4, 2: 0.3, 3: 0.5})

    def axes(plot):
        return plot(result).axes[0]

    assert axes(plots.plot_convergence).lines[0].get_ydata().tolist() == [2.5, 0.5, 0]
    assert axes(plots.plot_scores).lines[0].get_xydata().tolist() == [[2, 0.3], [3, 0.5], [4, 0.4]]
    assert axes(plots.plot_scores).get_ylabel() == "Markov stability"
    timed = dataclasses.replace(result, options={"phase_seconds": {}})
    assert plots.plot_scores(timed).axes[0].get_ylabel().startswith("Evidence")
    assert axes(plots.plot_overlap).images[0].get_array()[0, 1] == pytest.approx(95 / 14)
    bars = axes(plots.plot_years).collections[0].get_paths()
    # Of the ten articles of 2000, three are in each cluster and one is shared by two.
    heights = sorted(np.ptp(bar.vertices[:, 1]) for bar in bars[:3])
    assert (len(bars), heights) == (12, pytest.approx([30, 34.5, 35.5]))


def test_levels_share_one_map(nested):
    top, finer = (plots.plot_map(nested, level=level).axes[0] for level in (0, 1))
    assert "4  dark matter (10)" in [text.get_text() for text in finer.texts]
    dots = [np.concatenate([x.get_offsets() for x in ax.collections[1:-2]]) for ax in (top, finer)]
    assert [np.corrcoef(*axis)[0, 1] for axis in np.transpose(dots, (2, 0, 1))] == pytest.approx(
        [1, 1]
    )
    with pytest.raises(fuzzyjax.InputError, match="levels from 0 to 1"):
        plots.plot_map(nested, level=2)


@pytest.mark.parametrize(("name", "remedy"), [("plot_years", "metadata"), ("plot_scores", "auto")])
def test_a_plot_without_its_data_names_the_remedy(large, name, remedy):
    with pytest.raises(fuzzyjax.InputError, match=remedy):
        getattr(plots, name)(large)

"""The loss against its definition, and every way of fitting it."""

import contextlib

import jax
import numpy as np
import optax
import pytest

import fuzzyjax
from fuzzyjax import measures
from fuzzyjax.core.objective import evaluate
from fuzzyjax.devices.sharding import AXIS, Shards
from fuzzyjax.fitting.checkpoint import Checkpoint
from fuzzyjax.memberships.shares import Shares
from fuzzyjax.models.hybrid.model import HybridModel

TOPICS = np.arange(240) % 4


def _definition(graph, settings, allowed, x):
    s = graph.links.rows(0, 240).toarray().astype(float) + settings.loop * np.eye(240)
    p, b, step = s.sum(1) / s.sum(), settings.weights, s / s.sum(1, keepdims=True)
    kept = [(p * v) @ (step * np.outer(k, k)) @ v for v, k in zip(x.T, allowed.T, strict=True)]
    reward = settings.strength * np.array(kept) - settings.chance * (p @ x) ** 2
    errors = settings.word_scale * graph.hybrid.vectors - x @ settings.centres
    of_walk = b @ (x.T @ (p[:, None] * x)) ** 2 @ b - 2 * b @ reward
    return of_walk + settings.word_weight * p @ np.sum(errors**2, axis=1)


@pytest.mark.parametrize("width", [None, 3])
def test_the_loss_is_its_definition_and_the_gradient_is_autodiffs(graph, width):
    rng, model, shards = np.random.default_rng(0), HybridModel(graph, 4, 1.5), Shards(graph, 1)
    clusters = np.argsort(rng.random((240, 4)))[:, :width].astype(np.int16)
    x = Shares(clusters, rng.dirichlet(np.ones(width or 4), 240))
    whole, allowed = x.matrix(4).toarray(), x.matrix(4).toarray() > 0
    settings = model.settings_at(np.eye(4)[TOPICS] * 0.8 + 0.05)
    candidates = clusters if width else None
    rows = model.rows(shards, settings, candidates, {})

    def both(objective, z):
        by_autodiff = jax.grad(lambda z: evaluate(objective, z).loss)(z)
        point = evaluate(objective, z)
        return point.loss, objective.walk.mass * objective.gradient(point), by_autodiff

    objective = model.objective(rows, settings)
    objective = objective._replace(walk=objective.walk._replace(steps=None))
    z = rows.scatter(x.values if width else whole)
    one_step = jax.vmap(lambda o, z: both(o._replace(walk=o.walk._replace(steps=1)), z), 0, 0, AXIS)
    loss, gradient, by_autodiff = jax.jit(one_step)(objective, z)
    expected = _definition(graph, settings, allowed, whole)
    assert loss[0] + model.constant_loss(shards, settings) == pytest.approx(expected, rel=1e-5)
    np.testing.assert_allclose(gradient, by_autodiff, atol=1e-5)
    landscape = model.landscape(settings, model.present, candidates)
    here = x.values if width else whole
    point, v = landscape.at(here), landscape.project(rng.random(here.shape)) - here
    assert landscape.centre_loss() + point.loss == pytest.approx(expected)
    losses = [landscape.at(here + t * v).loss for t in (-2, -1, 0, 1, 2)]
    slope, curvature = np.array([[1, -8, 0, 8, -1], [-1, 16, -30, 16, -1]]) @ losses / 12
    assert landscape.inner(point.gradient, v) == pytest.approx(slope)
    assert landscape.inner(v, landscape.hessian(point, v)) == pytest.approx(curvature)


def test_articles_with_only_words_or_only_links_find_their_topic(fitted):
    assert fitted.placed.all() and measures.nmi(fitted, TOPICS) == 1 and not fitted.warnings
    assert (fitted.placed_by_text == ~fitted.graph.hybrid.is_linked).all()
    assert fitted.placed_by_text[::5].all() and min(fitted.stability) > 0.95


def test_a_saved_result_and_a_prepared_graph_keep_all_that_certify_needs(fitted, search, tmp_path):
    fitted.save(tmp_path / "result")
    found = fuzzyjax.certify(fuzzyjax.load_result(tmp_path / "result"))
    assert found.loss == pytest.approx(fitted.loss, rel=1e-5) and found.residual < 0.01
    assert found.lower_bound <= found.loss and found.verdict in ("local_minimum", "undecided")
    edges, articles = search()
    articles.loc[[1, 2, 3], "abstract"] = None
    prepared = fuzzyjax.prepare(edges, tmp_path / "graph", metadata=articles)
    again = fuzzyjax.fit(prepared, 4)
    np.testing.assert_array_equal(again.memberships, fitted.memberships)
    assert again.explain("a007").equals(fitted.explain("a007"))


@pytest.mark.parametrize(
    "options",
    [
        {"num_clusters": "auto"},
        {"init": "random", "restarts": 2},
        {"init": "uniform"},
        {"init": TOPICS},
        {"solver": "fista", "init": "coarse", "max_iter": 30},
        {"solver": optax.adam(0.05), "max_iter": 30},
        {"model": "paper"},
    ],
    ids=lambda options: " ".join(options),
)
def test_every_start_solver_and_model_finds_the_topics(graph, options):
    assert measures.nmi(fuzzyjax.fit(graph, **{"num_clusters": 4} | options), TOPICS) > 0.95


def test_fuzziness_orders_the_strongest_memberships(graph, fitted):
    hard, soft = (fuzzyjax.fit(graph, 4, fuzziness=x).memberships.max(1).mean() for x in (0.3, 3))
    assert hard > fitted.memberships.max(1).mean() > soft + 0.2


@pytest.mark.filterwarnings("ignore::fuzzyjax.ClusteringWarning")
def test_levels_with_candidates_resume_and_certify(graph, tmp_path, monkeypatch):
    monkeypatch.setattr("fuzzyjax.models.walk.model._LITTLE_WORK", 0)
    path, write = tmp_path / "run.npz", Checkpoint.write

    def stop_midway(self, progress, state):
        write(self, progress, state)
        if progress.position and progress.position.steps >= 12:
            raise KeyboardInterrupt

    whole = fuzzyjax.fit(graph, [4, 8])
    assert whole.candidates is not None and measures.nmi(whole.levels[0], TOPICS) > 0.95
    assert min(whole.levels[0].stability) > 0.9 > np.mean(whole.stability)
    assert fuzzyjax.certify(whole).loss == pytest.approx(whole.loss, rel=1e-5)
    with monkeypatch.context() as patch, contextlib.suppress(KeyboardInterrupt):
        patch.setattr(Checkpoint, "write", stop_midway)
        fuzzyjax.fit(graph, [4, 8], checkpoint=path, checkpoint_seconds=0)
    resumed = fuzzyjax.fit(graph, [4, 8], checkpoint=path, resume=True)
    np.testing.assert_array_equal(resumed.memberships, whole.memberships)


def test_without_placing_by_text_the_unlinked_stay_out(graph):
    result = fuzzyjax.fit(graph, 4, place_by_text=False)
    assert (result.placed == graph.hybrid.is_linked).all() and result.graph is graph
    assert set(result.unplaced.dropna()) == {"no links"}
    assert fuzzyjax.certify(result).loss == pytest.approx(result.loss, rel=1e-5)


def test_new_articles_are_placed_by_words_and_links(fitted, search):
    edges, articles = search()
    articles.loc[240], articles.loc[241] = ["b0", articles["abstract"][8], None], ["b1", None, None]
    edges.loc[len(edges)] = ["b1", "a009"]
    result = fuzzyjax.place(fitted, fuzzyjax.load(edges, metadata=articles))
    np.testing.assert_array_equal(result.memberships[:240], fitted.memberships)
    assert result.labels[240:].tolist() == fitted.labels[[8, 9]].tolist()
    assert result.placed_by_text[240:].tolist() == [True, False]


def test_shuffled_words_with_random_links_have_no_clusters(search):
    edges, articles = search(own_share=0)
    with pytest.warns(fuzzyjax.ClusteringWarning, match="shows no clusters"):
        result = fuzzyjax.fit(fuzzyjax.load(edges, metadata=articles), 4)
    assert np.mean(result.stability) < 0.5

"""The course of a run: the number of clusters, then a start and a descent for each seed.

Between the steps of a start and the blocks of a descent, it saves checkpoints and heeds Ctrl-C.
"""

import time
import warnings
from typing import Any

import numpy as np

from fuzzyjax.devices.sharding import Shards, agreed, anywhere
from fuzzyjax.errors import ClusteringWarning, InputError
from fuzzyjax.fitting import choosing, descent, findings, memory
from fuzzyjax.fitting.checkpoint import Checkpoint
from fuzzyjax.fitting.descent import Descent
from fuzzyjax.fitting.monitor import Monitor
from fuzzyjax.fitting.options import MOST_CLUSTERS, MOST_DENSE_CLUSTERS, Options
from fuzzyjax.fitting.progress import Progress
from fuzzyjax.models.model import Attempt, Beginning, Model
from fuzzyjax.models.registry import model_for
from fuzzyjax.models.walk.model import WalkModel
from fuzzyjax.starts.counting import cluster_scores, most_clusters
from fuzzyjax.starts.journal import Journal
from fuzzyjax.starts.multilevel import multilevel_start
from fuzzyjax.starts.network import sums_by
from fuzzyjax.status import Status

# A block of steps takes about this long. Each allocates its buffers afresh, so shorter ones waste
# time. The first is sized for a slow machine, and each is at most this many times the last.
_BLOCK_SECONDS, _SLOW_MULTIPLICATIONS_A_SECOND, _BLOCK_GROWTH = 2.0, 1e9, 4
_FIRST_BLOCK, _LONGEST_BLOCK = 16, 1024
# The steps of a start are long and cheap to save, so they are saved at least this often.
_START_SECONDS = 30.0
# Before the number of clusters is chosen, components count as too small as they would for so many.
# It is also the most that are chosen for a run that holds every membership.
_TYPICAL_CLUSTERS = 64


class _StoppedError(Exception):
    """The user asked to stop outside a descent."""


class Runner:
    """One run, from its checkpoint if there is one."""

    def __init__(
        self,
        shards: Shards,
        options: Options,
        given: tuple[np.ndarray, int] | None,
        monitor: Monitor,
        checkpoint: Checkpoint | None,
        checkpoint_seconds: float,
    ) -> None:
        """`given` is the user's start and its number of clusters."""
        self._shards, self._options, self._monitor = shards, options, monitor
        self._given = None if given is None else given[0]
        self._checkpoint, self._interval = checkpoint, checkpoint_seconds
        self._saved = time.perf_counter()
        self._progress = Progress(options.finest if given is None else given[1])
        if checkpoint is not None and checkpoint.path.exists():
            self._progress = checkpoint.read(model_for(options.model, shards.plan.graph))
        monitor.seconds = self._progress.seconds

    def run(self) -> tuple[Model, Progress]:
        """Runs every descent. Returns the model, and the progress with the best attempt in it."""
        run, options = self._progress, self._options
        try:
            count = run.num_clusters = run.num_clusters or self._chosen_count()
            graph = self._shards.plan.graph
            model = model_for(options.model, graph)(graph, count, options.fuzziness)
            with_start = model.is_set_by_start or options.start == "coarse"
            memory.check(self._shards, count, self._width(model), options, with_start=with_start)
            while run.restart < options.restarts:
                if self._attempt(model).status == Status.INTERRUPTED:
                    raise _StoppedError
                self._pause()
            if run.start is None and with_start:
                self._find_start(model, options.seed)
        except _StoppedError:
            if run.best is None:
                raise KeyboardInterrupt from None
            run.best = run.best._replace(status=Status.INTERRUPTED)
        return model, run

    def _chosen_count(self) -> int:
        """Returns the number of clusters that the evidence favours, and records all scores."""
        graph, run, options = self._shards.plan.graph, self._progress, self._options
        self._monitor.begin("choice", "Choosing the number of clusters")
        memory.check(self._shards, 2, None, options, with_start=True)
        linked = int(WalkModel(graph, 2, 1.0).present.sum())
        articles = WalkModel(graph, min(_TYPICAL_CLUSTERS, linked), 1.0).articles()
        most = most_clusters(
            articles, MOST_CLUSTERS if options.may_limit_candidates else _TYPICAL_CLUSTERS
        )
        run.scores = cluster_scores(articles, most, self._journal(0))
        run.journal.clear()
        best = choosing.count(run.scores, prefers_fewer=graph.hybrid is not None)
        return max(best, len(options.counts_above) + 2)

    def _width(self, model: Model) -> int | None:
        """The most candidates of an article in this run, or None if every cluster is one.

        With a given start, there is a limit only if it labels every article.
        """
        given = self._given
        labels_everything = given is None or (
            given.ndim == 1
            and given[model.present].min() >= 0
            and np.count_nonzero(sums_by(given[model.present])) == model.count
        )
        if labels_everything and self._options.may_limit_candidates:
            return model.width()
        if model.count > MOST_DENSE_CLUSTERS:
            raise InputError(
                f"with over {MOST_DENSE_CLUSTERS:,} clusters, init must give every linked article "
                "a label, and every cluster such an article"
            )
        return None

    def _attempt(self, model: Model) -> Attempt:
        """Runs the descent in hand, or the next one, and keeps it if it is the best."""
        run = self._progress
        current = self._descended(model)
        attempt = descent.attempt(current, model)
        del current
        if attempt.status != Status.INTERRUPTED:
            run.position, run.candidates, run.room = None, None, {}
            run.anchored = not run.anchored and self._needs_anchors(model, attempt)
            if run.anchored:
                return attempt
            run.restart += 1
        if run.best is None or attempt.history[-1] < run.best.history[-1]:
            run.best = attempt
        return attempt

    def _needs_anchors(self, model: Model, attempt: Attempt) -> bool:
        """Whether a default descent on every membership left a cluster empty.

        It is then tried again with candidates, where each cluster keeps one article, its anchor.
        """
        options = self._options
        is_default = options.may_limit_candidates and options.start == "coarse"
        if not is_default or attempt.candidates is not None:
            return False
        return not findings.sizes(findings.strongest(attempt.x, model.present), model.count).all()

    def _descended(self, model: Model) -> Descent:
        """Begins or resumes a descent, and returns it when it is finished, or after Ctrl-C."""
        run, options = self._progress, self._options
        beginning = None if run.position else self._beginning(model)
        several = f", start {run.restart + 1} of {options.restarts}" if options.restarts > 1 else ""
        self._monitor.begin("descent", f"Fitting {model.count:,} clusters{several}")
        if beginning is None:
            current = self._resumed(model)
        else:
            current = descent.begin(model.first_stage(self._shards, beginning), options)
        settings, seconds = current.position.settings, min(_BLOCK_SECONDS, self._interval)
        constant = model.constant_loss(self._shards, settings)
        work = current.rows.work * model.products(settings)
        block = _clipped(seconds * _SLOW_MULTIPLICATIONS_A_SECOND / work, _FIRST_BLOCK)
        while not current.position.finished:
            run.position, rows = current.position, current.rows
            run.candidates, run.room = rows.candidates, rows.room
            self._monitor.show(run.position.steps, constant + run.position.history[-1])
            if self._save_if_due(self._interval, current.state):
                break
            began, block = time.perf_counter(), int(agreed(block))
            current = descent.advance(current, model, options, block)
            pace = (current.position.steps - run.position.steps) / (time.perf_counter() - began)
            block = _clipped(max(seconds * pace, block / 2), _BLOCK_GROWTH * block)
        return current

    def _resumed(self, model: Model) -> Descent:
        """The descent in hand, back on the devices with the checkpoint's state of the solver."""
        run = self._progress
        assert run.position is not None and self._checkpoint is not None
        rows = model.rows(self._shards, run.position.settings, run.candidates, run.room)
        objective = model.objective(rows, run.position.settings)
        state = self._checkpoint.read_state(descent.state_shapes(rows, objective, self._options))
        return Descent(run.position, rows, objective, state)

    def _beginning(self, model: Model) -> Beginning:
        """The memberships and the settings from which the next descent begins."""
        run, options = self._progress, self._options
        seed, shape = options.seed + run.restart, (model.graph.num_nodes, model.count)
        if run.settings is None:
            run.settings = self._settings(model, seed)
        if options.start == "coarse":
            x = self._find_start(model, seed)
        elif options.start == "uniform":
            x = np.broadcast_to(1 / model.count, shape)
        elif options.start == "random":
            x = 1 - np.random.default_rng(seed).random(shape, np.float32)
            x /= x.sum(1, keepdims=True)
        else:
            assert self._given is not None
            x = self._given
        is_blind = options.start in ("random", "uniform")
        warm = is_blind and options.solver == "auto" and options.max_iter > 0
        limited = run.anchored or self._width(model) is not None
        return Beginning(x, run.settings, warm, limited, is_coarse=options.start == "coarse")

    def _settings(self, model: Model, seed: int) -> Any:
        """The model's first settings, from the multilevel start if it needs that."""
        if not model.is_set_by_start:
            return model.settings(None)
        # On a small graph, no seed changes the settings, and `certify` can find them again.
        is_small = model.width() is None and not model.articles().is_large
        return model.settings(self._find_start(model, 0 if is_small else seed))

    def _find_start(self, model: Model, seed: int) -> np.ndarray:
        """The labels of the multilevel start for this seed."""
        run = self._progress
        if run.start is None or run.start.seed != seed:
            self._monitor.begin("start", "Finding a start")
            articles, journal = model.articles(), self._journal(seed)
            run.start = multilevel_start(articles, min(model.count, articles.sizes.sum()), journal)
            run.journal.clear()
            articles.matrix.release()
            self._pause()
        return run.start.labels

    def _journal(self, seed: int) -> Journal:
        """The journal whose steps are saved in the checkpoint, and shown while they run."""
        return Journal(seed, self._progress.journal, self._pause, self._monitor.note)

    def _pause(self) -> None:
        """Outside a descent: saves a checkpoint if one is due, and stops if the user asked."""
        if self._save_if_due(min(self._interval, _START_SECONDS), None):
            raise _StoppedError

    def _save_if_due(self, interval: float, state: object) -> bool:
        """Saves a checkpoint if it is time, or if the run is to stop. Says whether it is."""
        stop = anywhere(self._monitor.asked_to_stop)
        due = bool(agreed(time.perf_counter() - self._saved >= interval))
        if self._checkpoint is not None and (due or stop):
            self._monitor.elapsed()
            try:
                self._checkpoint.write(self._progress, state)
            except OSError as error:
                message = f"the run goes on, but {self._checkpoint.path} was not updated: {error}"
                warnings.warn(message, ClusteringWarning, stacklevel=2)
            self._saved = time.perf_counter()
        return stop


def _clipped(steps: float, most: int) -> int:
    """The length of a block: `steps` as a whole number from 1 to `most`."""
    return int(np.clip(steps, 1, min(most, _LONGEST_BLOCK)))

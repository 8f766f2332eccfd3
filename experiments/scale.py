"""Both models solved to convergence on a generated graph of OpenAlex's size, or a share of it."""

from pathlib import Path

from experiments.graphs import generated
from experiments.record import Record
from experiments.solving import measured_fit


def run(out: Path, *, scale: float, clusters: int, models: list[str], graphs: str) -> None:
    record = Record(out)
    graph = generated("openalex", scale, Path(graphs or out))
    record.table("A generated graph with 2 planted clusters", [graph.facts])
    for model in models:
        row = {"model": model, "C": clusters} | measured_fit(graph, clusters, model=model)
        record.table(f"The {model} model with default options", [row])

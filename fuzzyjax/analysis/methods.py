"""A paragraph for a paper's methods section, which says how a result was made."""

from pathlib import PurePath
from typing import Any

from fuzzyjax.analysis.clustering import Clustering, level_widths
from fuzzyjax.analysis.lookup import shorten
from fuzzyjax.version import __version__

CITATION = (
    "Vu, T. H., Litzel, I. and Koch, T., Similarity-based fuzzy clustering scientific articles: "
    "potentials and challenges from mathematical and computational perspectives, arXiv:2506.04045"
)

_SIMILARITIES = {
    "citation": "direct citation",
    "coupling": "bibliographic coupling",
    "cocitation": "co-citation",
    "text": "the likeness of their texts",
}
_MODELS = {
    "walk": "its random-walk model, an extension of the method of Vu, Litzel and Koch",
    "paper": "the model of Vu, Litzel and Koch as published",
}
_STATED_OPTIONS = (
    "fuzziness",
    "solver",
    "step_size",
    "init",
    "restarts",
    "tol",
    "max_iter",
    "seed",
)
_LISTED_INPUTS = 3
_MAX_VALUE_LENGTH = 120


def input_names(source: dict[str, Any] | None) -> list[str]:
    """The names of the files that `source` lists, without their folders."""
    inputs = (source or {}).get("inputs")
    return [PurePath(str(path)).name for path in inputs] if isinstance(inputs, list) else []


def methods(result: Clustering, source: dict[str, Any] | None) -> str:
    """The input, cleaning, similarity, model, options and version, and the paper to cite."""
    sentences = [
        _input(result, source),
        _cleaning(result, source),
        _model(result),
        _placement(result),
        _stability(result),
        f"Reference: {CITATION}.",
    ]
    return " ".join(filter(None, sentences))


def _input(result: Clustering, source: dict[str, Any] | None) -> str:
    graph, files = result.graph, [shorten(x, _MAX_VALUE_LENGTH) for x in input_names(source)]
    if len(files) > _LISTED_INPUTS:
        files[_LISTED_INPUTS:] = [f"{len(files) - _LISTED_INPUTS:,} more files"]
    origin = f" from {_joined(files)}" if files else ""
    kind = f" (format: {graph.account['format']})" if graph.account.get("format") else ""
    return (
        f"We read {graph.num_nodes:,} articles{origin}{kind}, with {graph.num_edges:,} citation "
        "links among them."
    )


def _cleaning(result: Clustering, source: dict[str, Any] | None) -> str:
    articles, given = result.graph.articles, (source or {}).get("options")
    settings = _settings(given) if isinstance(given, dict) else ""
    options = f" The input options were {settings}." if settings else ""
    if "excluded" not in articles:
        return f"No article was removed by cleaning.{options}"
    counts = articles["excluded"].value_counts()
    reasons = "; ".join(f"{reason}: {count:,}" for reason, count in counts.items() if count)
    return f"Cleaning removed {counts.sum():,} articles ({reasons}).{options}"


def _model(result: Clustering) -> str:
    options, widths = result.options, [f"{width:,}" for width in level_widths(result)]
    similarity = _joined([_SIMILARITIES.get(x, x) for x in result.graph.similarity.split("+")])
    clusters = f"{_joined(widths)} {'nested ' if len(widths) > 1 else ''}fuzzy clusters"
    chosen = " The number of clusters was chosen by the program." if result.scores else ""
    stated = {name: options.get(name) for name in _STATED_OPTIONS}
    if options.get("model") == "paper":
        del stated["fuzziness"]
    model = _MODELS.get(options.get("model", ""), "the method of Vu, Litzel and Koch")
    return (
        f"The similarity of articles was measured by {similarity}. They were grouped into "
        f"{clusters} with fuzzyjax {__version__}, using {model} ({_settings(stated)}).{chosen} The "
        f'solver\'s status after {result.iterations:,} steps was "{result.status}".'
    )


def _placement(result: Clustering) -> str:
    placed = int(result.placed.sum())
    by_text = 0 if result.placed_by_text is None else int(result.placed_by_text.sum())
    sentence = f"{placed - by_text:,} articles got their memberships from that similarity"
    if by_text:
        sentence += f", and {by_text:,} afterwards from their text"
    left = int((~result.placed & ~result.graph.is_excluded).sum())
    sentence = f"Of those kept, {sentence}; {left:,} were left unplaced."
    if growth := result.options.get("placement"):
        sentence += (
            f" Of the articles, {growth['new']:,} were added later, with the clusters fixed."
        )
    return sentence


def _stability(result: Clustering) -> str:
    if result.stability is None:
        return ""
    return (
        "The stability of each cluster, its mean best Jaccard index over runs with other seeds and "
        f"resampled links, ranged from {min(result.stability):.2f} to {max(result.stability):.2f}."
    )


def _settings(options: dict[str, Any]) -> str:
    """Such as "seed=0, years=2000-2024". Files are named without their folders."""
    stated = []
    for name, value in options.items():
        if value is not None:
            text = ",".join(map(str, value)) if isinstance(value, list) else str(value)
            text = PurePath(text).name if name in ("metadata", "vectors") else text
            stated.append(f"{name}={shorten(text, _MAX_VALUE_LENGTH)}")
    return ", ".join(stated)


def _joined(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))

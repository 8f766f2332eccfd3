"""A paragraph for a paper's methods section, which says how a result was made."""

from pathlib import PurePath
from typing import Any

import numpy as np

from fuzzyjax.analysis import edits
from fuzzyjax.analysis.clustering import Clustering
from fuzzyjax.analysis.lookup import shorten
from fuzzyjax.graph.graph import similarity_parts
from fuzzyjax.version import __version__

_REFERENCES = {
    "method": "Vu, T. H., Litzel, I. and Koch, T., Similarity-based fuzzy clustering scientific "
    "articles: potentials and challenges from mathematical and computational perspectives, "
    "arXiv:2506.04045",
    "start": "Blondel, V. D., Guillaume, J.-L., Lambiotte, R. and Lefebvre, E. (2008), Fast "
    "unfolding of communities in large networks, J. Stat. Mech., P10008",
}
_SIMILARITIES = {
    "citation": "direct citation",
    "coupling": "bibliographic coupling",
    "cocitation": "co-citation",
    "text": "the likeness of their texts",
    "hybrid": "their words and their links together",
}
_FRACTIONAL = (
    "counted fractionally: each shared {0} adds 1 / (n - 1), where n articles share it, divided by "
    "the geometric mean of the two articles' numbers of shared {0}s"
)
_NORMALISATIONS = {
    "coupling": f"Coupling was {_FRACTIONAL.format('reference')}.",
    "cocitation": f"Co-citation was {_FRACTIONAL.format('citing article')}.",
    "text": "Each text was linked to its 10 nearest, weighted by their cosine.",
    "hybrid": "Each article's text became a vector ({vectors}), which was reduced to at most 64 "
    "dimensions, centred, averaged along citations and any bibliographic coupling, and scaled to "
    "length 1. Each article was linked to at most 15 nearest, weighted by their cosine, and its "
    "own links were added, divided by the root of their ends' degrees.",
}
# For each model, what the descent fitted.
_MODELS = {
    "walk": "a random walk on the similarity, in which each article's links are divided by their "
    "sum. This extends the method of Vu, Litzel and Koch",
    "paper": "the similarity itself, with ones on its diagonal. This is the model of Vu, Litzel "
    "and Koch as published",
}
_STARTS = {
    "coarse": "The clusters were found by the Louvain method (Blondel et al. 2008), with the "
    "resolution set to give that number. From there,",
    "random": "From random memberships,",
    "uniform": "From uniform memberships,",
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
    """The input, cleaning, similarity, start, model, options and version, and what to cite."""
    sentences = [
        _input(result, source),
        _cleaning(result, source),
        _similarity(result),
        _clusters(result),
        _model(result),
        _placement(result),
        edits.sentence(result),
        _stability(result),
        _references(result),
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


def _similarity(result: Clustering) -> str:
    """What the similarity is made of, and how it is normalised."""
    parts = similarity_parts(result.graph)
    named = [
        _SIMILARITIES.get(kind, kind) + (f" (weight {weight})" if weight else "")
        for kind, weight in parts.items()
    ]
    sentences = [f"The similarity of articles was measured by {_joined(named)}."]
    vectors = result.graph.account.get("text_vectors", "of its terms")
    sentences += [_NORMALISATIONS[x].format(vectors=vectors) for x in parts if x in _NORMALISATIONS]
    if len(parts) > 1:
        half = ", and text to half of that," if "text" in parts else ""
        sentences.append(f"The parts were scaled to equal totals{half} before they were added.")
    elif result.graph.similarity == "citation":
        weights = "counted 1" if result.graph.links.values is None else "kept its weight"
        sentences.append(
            f"Each link {weights}, whatever its direction, and was not normalised by degree."
        )
    if _model_settings(result).get("is_evened"):
        sentences.append(
            "As the weights were very uneven, each w then became log(1 + w / sqrt(g_i g_j)), "
            "where g is an article's geometric mean weight."
        )
    return " ".join(sentences)


def _clusters(result: Clustering) -> str:
    """How many clusters there are, and who chose that."""
    widths = [f"{width:,}" for width in edits.fitted_widths(result)]
    clusters = f"{_joined(widths)} {'nested ' if len(widths) > 1 else ''}fuzzy clusters"
    chosen = "The number of clusters was set by us."
    if result.scores:
        chosen = (
            f"The number of clusters was chosen by the program, among the {len(result.scores):,} "
            "that the Louvain method gave at different resolutions, by how much each shortens the "
            "description of the graph."
        )
        if result.graph.hybrid is not None:
            chosen += " Of those within 10% of the best, the smallest above six was preferred."
    if len(widths) > 1:
        chosen += " Coarser levels join the finest clusters by the Louvain method."
        if not isinstance(result.options.get("num_clusters"), list):
            chosen += " Their numbers were chosen for even steps that last over many resolutions."
    return f"The articles were grouped into {clusters} with fuzzyjax {__version__}. {chosen}"


def _model(result: Clustering) -> str:
    """Where the descent began, and what it minimised."""
    options, name = result.options, result.options.get("model", "")
    stated = {option: options.get(option) for option in _STATED_OPTIONS}
    if name == "paper":
        del stated["fuzziness"]
    start = _STARTS.get(options.get("init", ""), "From a start that we gave,")
    if options.get("init") == "coarse" and _model_settings(result).get("is_nested"):
        start += " with the clusters that only sliced a dense group set inside that group,"
    fitted = _MODELS.get(name, f"the model {name}, a variant of that of Vu, Litzel and Koch")
    if name == "walk" and result.graph.hybrid is not None:
        fitted = (
            f"each article's vector, as a mixture of the clusters' mean vectors, and to {fitted}"
        )
    return (
        f"{start} a projected gradient descent gave the degrees of membership, by a least-squares "
        f"fit to {fitted} ({_settings(stated)}). The solver's status after {result.iterations:,} "
        f'steps was "{result.status}".'
    )


def _model_settings(result: Clustering) -> dict[str, Any]:
    """The constants that the model derived from the graph."""
    return result.options.get(result.options.get("model", "")) or {}


def _references(result: Clustering) -> str:
    """The works that the paragraph cites."""
    used_louvain = (
        result.options.get("init") == "coarse" or result.scores or result.parents is not None
    )
    cited = [_REFERENCES["start"]] if used_louvain else []
    return f"References: {'. '.join([*cited, _REFERENCES['method']])}."


def _placement(result: Clustering) -> str:
    placed = int(result.placed.sum())
    by_text = 0 if result.placed_by_text is None else int(result.placed_by_text.sum())
    sentence = f"{placed - by_text:,} articles got their memberships from that similarity"
    if result.graph.hybrid is not None:
        sentence = f"{placed:,} articles got memberships, {by_text:,} of them from their text alone"
    elif by_text:
        sentence += f", and {by_text:,} afterwards from their text"
    left = int((~result.placed & ~result.graph.is_excluded).sum())
    sentence = f"Of those kept, {sentence}; {left:,} were left unplaced."
    if growth := result.options.get("placement"):
        sentence += (
            f" Of the articles, {growth['new']:,} were added later, with the clusters fixed."
        )
    return sentence


def _stability(result: Clustering) -> str:
    if result.stability is None or np.isnan(result.stability).all():
        return ""
    least, most = np.nanmin(result.stability), np.nanmax(result.stability)
    runs = "runs with other seeds and resampled links, in which no article was left out"
    if refits := result.options.get("stability_refits"):
        runs = f"{refits} refits of a random nine tenths of the articles"
    return (
        f"The stability of each cluster, its mean best Jaccard index over {runs}, ranged from "
        f"{least:.2f} to {most:.2f}."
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

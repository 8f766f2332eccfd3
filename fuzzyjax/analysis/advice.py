"""Sentences, for the terminal and the report, on how far to trust a result and what to try."""

from fuzzyjax.analysis.clustering import Clustering
from fuzzyjax.analysis.overview import SOLID, UNSTABLE, Cluster, overview
from fuzzyjax.graph.graph import similarity_parts

_LISTED_NUMBERS = 12


def on_clusters(result: Clustering) -> list[str]:
    """Which clusters not to build on: by number at the top level, and how many at the others."""
    (clusters, _), *lower = overview(result).levels
    sentences = []
    if unstable := _named(clusters, [x.is_unstable for x in clusters]):
        sentences.append(
            f"Do not build on {unstable}: with a stability of {UNSTABLE} or less, a slightly "
            "different search would group these articles differently."
        )
    if fragmented := _named(clusters, [x.is_fragmented for x in clusters]):
        sentences.append(
            f"Do not read {fragmented} as one topic: several unrelated groups lie under one label."
        )
    if copies := _named(clusters, [x.is_copies for x in clusters]):
        sentences.append(f"Mostly copies of one paper, and no topic: {copies}.")
    for language in dict.fromkeys(x.language for x in clusters if x.language):
        named = _named(clusters, [x.language == language for x in clusters])
        sentences.append(f"Mostly in {language}, which may be all that they share: {named}.")
    counts = [
        f"{count:,} of the {len(view.clusters):,} clusters at level {number}"
        for number, view in enumerate(lower, 2)
        if (count := sum(x.is_doubtful for x in view.clusters))
    ]
    if counts:
        sentences.append(
            f"Unstable, or not one topic: {' and '.join(counts)}. Do not build on "
            "those; clusters.csv and the report mark them."
        )
    return sentences


def on_stability(result: Clustering) -> str:
    """What stability is, and how many of the top level's clusters are solid."""
    found = [x.stability for x in overview(result).levels[0].clusters if x.stability is not None]
    if not found:
        return ""
    meaning = "how well a cluster comes back when a tenth of the articles are left out"
    if not result.options.get("stability_refits"):
        meaning = (
            "how well a cluster comes back with another seed and resampled links: a cheaper "
            "estimate than leaving articles out, and often higher"
        )
    return (
        f"Stability, from 0 to 1, is {meaning}. From {SOLID} it is solid, which holds for "
        f"{sum(x >= SOLID for x in found):,} of these {len(found):,}."
    )


def on_text_placement(result: Clustering) -> str:
    """How many articles their text placed, and how well that works on this input."""
    count = 0 if result.placed_by_text is None else int(result.placed_by_text.sum())
    if not count:
        return ""
    if result.graph.hybrid is not None:
        return f"Articles that have no link, and go by their words alone: {count:,}."
    sentence = f"Placed by their text, as links could not place them: {count:,}."
    trial = result.options.get("text_placement") or {}
    if trial.get("accuracy") is None:
        return sentence
    return (
        f"{sentence} In a trial on linked articles that were held out, text gave the same cluster "
        f"as links for {trial['accuracy']:.0%} of those that it placed. Always guessing the "
        f"largest cluster would be right for {trial['chance']:.0%}."
    )


def on_growth(result: Clustering) -> str:
    """For a result of `place`, what became of the new articles."""
    counts = result.options.get("placement")
    if not counts:
        return ""
    return (
        f"New articles in an earlier map: {counts['new']:,}, of which {counts['by_links']:,} were "
        f"placed by links, {counts['by_text']:,} by text, and {counts['fit_none']:,} fit none."
    )


def on_unplaced(result: Clustering) -> str:
    """What to try in order to place more articles."""
    unplaced = ~result.placed
    excluded = unplaced & result.graph.is_excluded
    remedies = _remedies_for_few_links(result) if (unplaced & ~excluded).any() else []
    if excluded.any():
        remedies.append("loosen the cleaning options that removed some")
    return f"To place more, {'; or '.join(remedies)}." if remedies else ""


def _remedies_for_few_links(result: Clustering) -> list[str]:
    graph, remedies = result.graph, []
    if graph.hybrid is not None:
        is_off = result.options.get("place_by_text") is False
        return [
            "let their text place them, with --place_by_text" if is_off else "give their abstracts"
        ]
    parts = similarity_parts(graph)
    cites_outside = graph.account.get("references", {}).get("to works outside the input")
    if cites_outside and "coupling" not in parts:
        remedies.append(f"count shared references with --similarity={graph.similarity}+coupling")
    if not {"title", "abstract", "keywords"} & {*graph.articles}:
        remedies.append("give titles or abstracts with --metadata")
        return remedies
    if result.options.get("place_by_text") is False:
        remedies.append("let their text place them, with --place_by_text")
    elif "abstract" not in graph.articles:
        remedies.append("give abstracts with --metadata")
    if "text" not in parts:
        remedies.append("cluster on words too, with --similarity=hybrid")
    return remedies or ["widen the search, so that these articles have neighbours"]


def _named(clusters: list[Cluster], is_chosen: list[bool]) -> str:
    """Such as "cluster 3" or "clusters 3, 5 and 8"; or nothing."""
    numbers = [str(k + 1) for k, x in enumerate(clusters) if is_chosen[k] and x.size]
    if len(numbers) > _LISTED_NUMBERS:
        numbers[_LISTED_NUMBERS:] = [f"{len(numbers) - _LISTED_NUMBERS:,} more (see clusters.csv)"]
    if len(numbers) < 2:
        return "".join(f"cluster {number}" for number in numbers)
    return f"clusters {', '.join(numbers[:-1])} and {numbers[-1]}"

"""Picks the number of clusters from the evidence for each."""

# Numbers whose evidence reaches this share of the best are about as good.
_BROAD_TOP = 0.9
# With fewer clusters than this, one of them tends to hold over a third of the articles.
_FEWEST_PREFERRED = 7


def count(scores: dict[int, float], prefers_fewer: bool) -> int:
    """The number with the best evidence or, if it `prefers_fewer`, the least that is about as good.

    A graph of nearest neighbours has structure at every scale, so its evidence has a broad top.

    >>> count({4: 6.4, 9: 10.1, 13: 10.9, 16: 11.1}, prefers_fewer=True)
    9
    """
    best = max(scores, key=scores.__getitem__, default=2)
    if not prefers_fewer or scores.get(best, 0) <= 0:
        return best
    top = [number for number, score in scores.items() if score >= _BROAD_TOP * scores[best]]
    return min((number for number in top if number >= _FEWEST_PREFERRED), default=best)

"""A soft start for small dense graphs that hold fewer separate groups than the clusters wanted.

A hard cut must then slice its groups, and loses each of them as a whole. Here one cluster stands
for each sliced group, and the other slices begin as tighter circles inside it.
"""

import numpy as np

from fuzzyjax.memberships.shares import Shares
from fuzzyjax.starts.evidence import evidence, inside, merged
from fuzzyjax.starts.network import Network, compacted, contracted, induced, lifted, sums_by


def should_nest(articles: Network, labels: np.ndarray) -> bool:
    """Returns whether the network is small and dense, and most clusters only slice a group.

    Weights can tell clusters apart that the evidence cannot, so a weighted network never nests.
    """
    settings, pairs = articles.settings, float(articles.sizes.sum()) ** 2
    is_dense = settings.nesting_density * pairs <= articles.num_entries <= settings.small_entries
    if not is_dense or articles.matrix.values is not None:
        return False
    group_sizes = sums_by(hosts(articles, labels))
    return bool(2 * group_sizes[group_sizes > 1].sum() > group_sizes.sum())


def nested(articles: Network, labels: np.ndarray) -> Shares:
    """Returns memberships that are half in an article's cluster, and half in its `hosts` entry."""
    outer = lifted(hosts(articles, labels), labels)
    clusters = np.column_stack([labels, np.where(outer == labels, -1, outer)]).astype(np.int16)
    used = (clusters >= 0).astype(np.float32)
    return Shares(clusters, used / used.sum(axis=1, keepdims=True).clip(1))


def hosts(articles: Network, labels: np.ndarray) -> np.ndarray:
    """Returns for each cluster the loosest slice of its group, or itself if it is no slice.

    A group is some clusters that add to the evidence when they are joined. They are its slices if
    they are no real division of it. The loosest has the fewest links inside, relative to chance.
    """
    clusters = contracted(articles, labels)
    found, groups = np.arange(clusters.num_nodes), merged(clusters, 2, while_gaining=True)
    least_evidence = articles.settings.clear_groups * clusters.sizes.sum()
    if evidence(contracted(clusters, groups)) < least_evidence:
        return found
    tightness, article_groups = inside(clusters) / clusters.volumes**2, lifted(groups, labels)
    for group in np.flatnonzero(sums_by(groups) > 1):
        members = np.flatnonzero(article_groups == group).astype(np.int32)
        if _are_slices(contracted(induced(articles, members), compacted(labels[members]))):
            slices = np.flatnonzero(groups == group)
            found[slices] = slices[tightness[slices].argmin()]
    return found


def _are_slices(parts: Network) -> bool:
    """Returns whether the parts of a group, taken alone, cut many links and do not pay for that.

    True subtopics pay for their labels. Tiny cliques do not, but few links run between them.
    """
    kept = inside(parts).sum() / parts.volumes.sum()
    return bool(kept < parts.settings.sliced and evidence(parts) < 0)

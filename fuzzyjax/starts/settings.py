"""The numbers that tune the start. docs/start.md shows what each step is worth."""

from typing import NamedTuple


class Settings(NamedTuple):
    """The start's tuning, which is the same for every graph.

    A `Network` carries it, and hands it on to the networks that are made from it. Tests and
    experiments give their own to `article_network`. Sizes are in entries of S, two for each link.
    """

    # Past this size, articles are first joined into cells.
    small_entries: int = 500_000
    # From this size, threads share each sweep, and the search for a resolution ends early.
    large_entries: int = 3_000_000
    # From this size, a network is clustered by way of its core, if it has one.
    huge_entries: int = 1 << 26
    # About the most that a core or a network of groups holds in memory.
    stored_entries: int = 1 << 27
    # What the runs of one step may read in all. It decides how many there are.
    run_entries: int = 8_000_000

    # A few very heavy links would be worth a cluster each, so weights end at this multiple of their
    # 99th percentile.
    outlying_weight: float = 30.0
    # Evening weights out is tried if their mean square is so many times their squared mean. From
    # the second number on, a huge graph's are evened without a trial.
    uneven_weights: tuple[float, float] = (1.3, 3.0)
    # It must raise the evidence by the first share, or the second if the bare links show nothing.
    evening_gains: tuple[float, float] = (0.05, 1.0)
    # The pairs of articles that stand in for coupling or co-citation.
    factor_pairs: int = 4_000_000

    # The most passes over the nodes at one level, and the share of movers at which they end sooner.
    sweeps: int = 4
    still: float = 0.01
    # The Louvain method ends with a level that keeps this share of the last one's nodes.
    level_shrinking: float = 0.97
    # Whether each level's nodes move again once the coarser levels are settled.
    moves_down: bool = True

    # A core keeps this share of the entries. It needs this share of the mean degree, and so many
    # nodes for each cluster.
    core_share: float = 0.25
    core_degree: float = 0.75
    core_nodes: int = 32
    # To join a cluster of the core, a node needs about this share of a member's links into it.
    core_belonging: float = 0.5

    # The most runs that must agree on a cell.
    cell_runs: int = 2
    # Coarsening ends before a cluster has fewer cells than this, or if a level keeps this share.
    cells_per_cluster: int = 4
    cell_shrinking: float = 0.9
    # Whether articles may leave the cluster of their cell at the end.
    refine: bool = True

    # The first resolution is this multiple of the number of clusters. On a large network it is at
    # least the second, as below that one cluster tends to swallow all, and waste a costly run.
    first_resolution: tuple[float, float] = (0.125, 0.5)
    # The most resolutions that a search tries. It ends with up to this many times the clusters
    # wanted.
    trials: int = 10
    close_enough: float = 1.06
    # On a large network it ends between these multiples, or with more after so many trials.
    enough_if_large: tuple[float, float] = (0.8, 1.15)
    trials_if_large: int = 3
    # The resolution grows about as this power of the number of clusters. One trial changes it by a
    # factor within these bounds.
    resolution_power: float = 1.3
    resolution_changes: tuple[float, float] = (1.1, 8.0)
    # A cluster below this share of the mean size is a crumb, and does not count as one.
    crumb: float = 0.1
    # A cut into up to so many clusters gives way to one with crumbs and this much more evidence.
    most_recut: int = 200
    recut_gain: float = 0.02
    # A round of merging offers this share of the merges that remain.
    merging_round: float = 0.4

    # The most runs on resampled links, and the share by which each link is raised or lowered.
    reruns: int = 16
    shake: float = 0.3
    # A rerun should have between these multiples of the clusters wanted. With more it is merged
    # down. With fewer it would match any large cluster, so it tries a higher resolution.
    rerun_counts: tuple[float, float] = (0.5, 1.2)
    rerun_resolutions: tuple[float, ...] = (1.0, 1.2, 1.44, 1.73)
    # Whether the runs vote on the links, and what remains of a link that none kept in a cluster.
    consensus: bool = True
    consensus_floor: float = 0.05
    # Clusters may begin inside one another if at least this share of all pairs is linked.
    nesting_density: float = 0.02
    # The groups that they lie in need this evidence, in nats for each article. Slices of a group
    # keep less than the second share of its links inside them.
    clear_groups: float = 1.0
    sliced: float = 0.75

    # Choosing a number of clusters tries resolutions this factor apart, up and down from 1, for at
    # most so many steps, while the evidence is above this share of the best.
    counting_step: float = 2.0
    counting_steps: int = 20
    promising: float = 0.9
    # The fewest articles that a chosen cluster has on average.
    fewest_articles: int = 3
    # A level's number of clusters may be twice as far from an even spacing of the levels for each
    # doubling of the resolution over which it lasts. At most so many doublings count.
    lasting_doublings: float = 1.5
    # Parents are looked for from this multiple of the density of the links between their children.
    lowest_parents: float = 1 / 64
    # The runs for a level read this share of the graph's entries, or `small_entries` if more.
    level_share: float = 0.125
    level_reruns: int = 8
    # Rewired copies have about so many entries in all, and number between these bounds.
    rewired_entries: int = 50_000
    rewired_copies: tuple[int, int] = (3, 32)
    # A network beats them if its modularity leads by this much, and by so many standard deviations.
    beyond_rewired: tuple[float, float] = (0.02, 3.5)

    # The walk that suits some clusters has at most so many steps, and past the first reads at most
    # so many entries.
    longest_walk: int = 63
    walk_entries: int = 10_000_000
    # It ends before fewer than this share of the walkers, beyond chance, are where they began, or
    # once they leave at over this share of their earlier rate.
    least_retention: float = 0.5
    mixed_rate: float = 0.9
    # Beyond each article's first, a graph has about this many candidates at most.
    further_candidates: int = 16_000_000


DEFAULTS = Settings()

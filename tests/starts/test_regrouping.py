import itertools

import numpy as np
import pytest

from fuzzyjax.starts import regrouping


def _total_worth(flow, groups, exponent):
    masses = [flow[group].sum() for group in groups]
    kept = [flow[np.ix_(group, group)].sum() for group in groups]
    return sum((k - m**2) / m**exponent for m, k in zip(masses, kept, strict=True))


@pytest.mark.parametrize("exponent", [0, 0.4])
def test_merging_always_joins_the_best_pair(exponent):
    flow = np.random.default_rng(0).random((12, 12)) ** 4
    flow = (flow + flow.T) / (2 * flow.sum())
    groups = [[cell] for cell in range(12)]
    while len(groups) > 3:
        choices = (
            [*(x for x in groups if x not in pair), pair[0] + pair[1]]
            for pair in itertools.combinations(groups, 2)
        )
        groups = max(choices, key=lambda x: _total_worth(flow, x, exponent))
    labels = regrouping._merged(flow, 3, exponent)
    found = [np.flatnonzero(labels == k).tolist() for k in range(3)]
    assert sorted(found) == sorted(map(sorted, groups))

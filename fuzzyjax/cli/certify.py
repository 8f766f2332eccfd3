"""Usage: fuzzyjax certify DIR [--json]

Says whether the result in DIR is a saddle, a local minimum or the global minimum of its model, and
how much lower the best loss could be. DIR was written by `fuzzyjax cluster`, and holds its graph.
"""

import json
from collections.abc import Sequence

from absl import flags

from fuzzyjax.errors import InputError

_FORMAT_VERSION = 1
_FIELDS = "verdict reason loss lower_bound gap residual curvature second_order_slope limited"


def define_flags(values: flags.FlagValues) -> None:
    flags.DEFINE_bool("json", False, "Print one JSON object.", flag_values=values)
    flags.DEFINE_float(
        "exact_seconds",
        None,
        "The time for SCIP's exact solves, on a small graph. At 0, SCIP does not run.",
        flag_values=values,
    )


def run(values: flags.FlagValues, paths: Sequence[str]) -> None:
    if len(paths) != 1:
        raise InputError("certify takes one folder: the --out of `fuzzyjax cluster`")
    from fuzzyjax.certifying.certify import certify
    from fuzzyjax.json_values import plain
    from fuzzyjax.result import load_result

    certificate = certify(load_result(paths[0]), exact_seconds=values.exact_seconds)
    facts = {name: getattr(certificate, name) for name in _FIELDS.split()}
    facts = {"format_version": _FORMAT_VERSION} | plain(facts)
    print(json.dumps(facts, indent=2) if values.json else certificate)

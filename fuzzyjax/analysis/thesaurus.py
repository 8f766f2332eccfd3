"""A user's list of names and terms to replace or drop, kept in `result.options["thesaurus"]`."""

from collections.abc import Iterable

import pyarrow as pa
import pyarrow.compute as pc

from fuzzyjax.analysis.clustering import Clustering
from fuzzyjax.errors import InputError


def of(result: Clustering) -> dict[str, str]:
    """Returns the replacement of each label, with "" for one to drop."""
    return result.options.get("thesaurus") or {}


def resolved(rows: Iterable[tuple[str, str]]) -> dict[str, str]:
    """Returns the last replacement of each label: from a to b and from b to c, a becomes c.

    Raises:
      InputError: If a label has two replacements, or replacements go in a circle.
    """
    labels, replacements = zip(*rows, strict=True)
    label_keys, replacement_keys = (
        keys(pa.array(x, pa.large_string())).to_pylist() for x in (labels, replacements)
    )
    key_of = dict(zip(labels + replacements, label_keys + replacement_keys, strict=True))
    following: dict[str, str] = {}
    for label, replacement in zip(labels, replacements, strict=True):
        earlier = following.setdefault(key_of[label], replacement)
        if key_of[earlier] != key_of[replacement]:
            raise InputError(
                f"{label!r} is replaced by both {earlier!r} and {replacement!r}; keep one row"
            )
    for label in labels:
        passed = {key_of[label]}
        last = following[key_of[label]]
        while following.get(key_of[last], last) != last:
            if key_of[last] in passed:
                raise InputError(f"the replacements of {label!r} go in a circle; remove one")
            passed.add(key_of[last])
            last = following[key_of[last]]
        following.update(dict.fromkeys(passed, last))
    return {label: following[key_of[label]] for label in labels}


def replaced(names: pa.Array, thesaurus: dict[str, str]) -> pa.Array:
    """Returns the names as the thesaurus spells them, with "" for those that it drops."""
    if not thesaurus:
        return names
    # A name that is itself a replacement takes that spelling too.
    labels = pa.array([*thesaurus, *thesaurus.values()], names.type)
    replacements = pa.array([*thesaurus.values()] * 2, names.type)
    return pc.coalesce(replacements.take(pc.index_in(keys(names), keys(labels))), names)


def keys(names: pa.Array) -> pa.Array:
    """Returns what names are matched by, so that "van eck, n.j." finds "Van Eck NJ"."""
    return pc.replace_substring_regex(
        pc.utf8_lower(pc.utf8_normalize(names, "NFKD")), r"[\s.,]+", ""
    )

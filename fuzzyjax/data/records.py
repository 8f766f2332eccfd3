"""What a reader hands over, before ids are mapped to rows."""

from typing import NamedTuple

import pyarrow as pa


class Records(NamedTuple):
    """The articles and references of one input.

    Attributes:
      articles: The text column `id` and any of `title`, `year` (integer), `authors`, `journal`,
        `abstract`, `keywords`, `language`, `type`, `categories` (lists are joined by "; ") and
        `retracted` (boolean).
      references: The text columns `citing` and `cited`, and the number `weight` if weighted.
        A `cited` that is no article's id is a stable key of a work outside the input.
      counts: What the reader merged, matched or dropped, by a phrase that users can read.
      is_directed: Whether the input says which end of a link is the citing one.
    """

    articles: pa.Table
    references: pa.Table
    counts: dict[str, int]
    is_directed: bool = True

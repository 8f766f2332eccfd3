"""What a reader hands over, before ids are mapped to rows."""

from typing import NamedTuple

import pyarrow as pa


class Records(NamedTuple):
    """The articles and references of one input.

    Attributes:
      articles: The text column `id` and any of `title`, `year` (integer), `authors`, `journal`,
        `abstract`, `keywords`, `language`, `type`, `categories` (lists are joined by "; ") and
        `retracted` (boolean). None when the articles are just the ends of the references.
      references: The text columns `citing` and `cited`, and the number `weight` if weighted.
        A `cited` that is no article's id is a stable key of a work outside the input.
      counts: What the reader merged, matched or dropped, by a phrase that users can read.
    """

    articles: pa.Table | None
    references: pa.Table
    counts: dict[str, int]

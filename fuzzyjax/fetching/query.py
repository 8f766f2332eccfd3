"""What is asked of OpenAlex, and what it costs."""

import math
import re
from typing import NamedTuple

PAGE_SIZE = 100
FIRST_CURSOR = "*"
DAILY_CREDITS_WITHOUT_KEY, DAILY_CREDITS_WITH_KEY = 1_000, 10_000

_FILTER_CREDITS, _SEARCH_CREDITS = 1, 10
# What the OpenAlex reader uses. Whole works are several times larger.
_FIELDS = (
    "id,doi,title,display_name,publication_year,language,type,is_retracted,is_xpac,updated_date,"
    "cited_by_count,biblio,authorships,primary_location,primary_topic,keywords,"
    "abstract_inverted_index,referenced_works"
)


class Query(NamedTuple):
    """Words to find in titles and abstracts, and a filter in OpenAlex's syntax. One may be ""."""

    search: str
    filter: str

    @property
    def has_wildcards(self) -> bool:
        """Whether the search has words like learn* or wom?n, which only the exact search takes."""
        return bool(re.search(r"\*|\w\?\w", self.search))

    def parameters(self, cursor: str) -> dict[str, str]:
        """Those of the request for the page at `cursor`."""
        field = "search.title_and_abstract" + (".exact" if self.has_wildcards else "")
        asked = {field: self.search, "filter": self.filter}
        paging = {"select": _FIELDS, "per_page": str(PAGE_SIZE), "cursor": cursor}
        return {name: value for name, value in asked.items() if value} | paging

    def credits(self, works: int) -> int:
        """The cost of fetching this many works. A filter that searches counts as a search."""
        searches = self.search or ".search" in self.filter
        return num_pages(works) * (_SEARCH_CREDITS if searches else _FILTER_CREDITS)


def num_pages(works: int) -> int:
    return math.ceil(works / PAGE_SIZE)

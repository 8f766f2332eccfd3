"""How the cells of a table are read as a field's values, in SQL, and which rows hold totals."""

import re
from collections.abc import Mapping, Sequence

from fuzzyjax.data.files.database import sql_text
from fuzzyjax.data.files.layout import plain

TOTAL = re.compile(
    r"(?:grand |sub)?(?:totals?|totale|totaal|sum|summe|gesamt(?:ergebnis|summe)?"
    r"|итого|合计|总计|合計)(?: g[eé]n?[eé]?ral)?:?",
    re.I,
)
YES = ("true", "t", "yes", "y", "1", "wahr", "vrai", "verdadero", "is retracted")
_NO = ("false", "f", "no", "n", "0", "falsch", "faux", "falso", "isn't retracted")
_FLAG = f"""CASE WHEN lower({{0}}) IN ({", ".join(map(sql_text, YES))}) THEN true
    WHEN lower({{0}}) IN ({", ".join(map(sql_text, _NO))}) THEN false END"""
_TYPES = {
    "year": r"""try_cast(regexp_extract(CASE WHEN regexp_full_match({0}, '(?i)[12][.,]\d+e\+?0?3')
        THEN replace({0}, ',', '.')::DOUBLE::VARCHAR
        ELSE regexp_replace({0}, '^([12])[ ,.\xa0](\d\d\d)$', '\1\2') END,
        '(?:^|\D)([12]\d\d\d)(?:\D|$)', 1) AS INTEGER)""",
    "cited_by": r"""try_cast(CASE WHEN regexp_matches({0}, '(?i)\de')
        THEN try_cast(replace({0}, ',', '.') AS DOUBLE)::VARCHAR
        ELSE regexp_replace({0}, '[ ,.\xa0''](\d\d\d)', '\1', 'g') END AS INTEGER)""",
    "retracted": _FLAG,
    "xpac": _FLAG,
}
TYPED_FIELDS = tuple(_TYPES)
LIST_FIELDS = ("authors", "keywords", "institutions", "countries")
# What R writes for a missing value.
MISSING = "NA"


def find(header: Sequence[str], known: Mapping[str, list[str]]) -> dict[str, int]:
    """The position of each field that `header` has."""
    header = [plain(name) for name in header]
    found = {field: [x for x in choices if x in header] for field, choices in known.items()}
    return {field: header.index(choices[0]) for field, choices in found.items() if choices}


def typed(field: str) -> str:
    """SQL for the value of a field whose column holds text; NULL if it cannot be read."""
    return _TYPES.get(field, "{0}").format(field)


def tidied(field: str) -> str:
    """SQL for the text of a table's cell, in which "|" may stand between the items of a list."""
    text = f"nullif({field}, '{MISSING}')"
    return f"replace({text}, '|', '; ')" if field in LIST_FIELDS else text

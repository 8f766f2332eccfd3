"""Where OpenAlex keeps each field, in its JSON and Parquet and in its website's tables, as SQL."""

import json
from typing import Any

from fuzzyjax.data.files.database import sql_text
from fuzzyjax.data.readers import synonyms


def _distinct(items: str) -> str:
    return (
        f"array_to_string(list_sort(list_distinct(list_filter({items}, lambda y: y <> ''))), '; ')"
    )


_NAME = {"display_name": "VARCHAR"}
STRUCTURE: dict[str, Any] = {
    "id": "VARCHAR",
    "title": "VARCHAR",
    "display_name": "VARCHAR",
    "publication_year": "VARCHAR",
    "language": "VARCHAR",
    "type": "VARCHAR",
    "is_retracted": "VARCHAR",
    "is_xpac": "VARCHAR",
    "doi": "VARCHAR",
    "cited_by_count": "VARCHAR",
    "biblio": {"volume": "VARCHAR", "first_page": "VARCHAR"},
    "updated_date": "VARCHAR",
    "authorships": [
        {
            "author": _NAME,
            "raw_author_name": "VARCHAR",
            "countries": ["VARCHAR"],
            "institutions": [{**_NAME, "country_code": "VARCHAR"}],
        }
    ],
    "primary_location": {"source": _NAME},
    "host_venue": _NAME,
    "primary_topic": {**_NAME, "subfield": _NAME, "field": _NAME, "domain": _NAME},
    "keywords": [{**_NAME, "keyword": "VARCHAR"}],
    "abstract_inverted_index": "JSON",
    "referenced_works": ["VARCHAR"],
}
_INSTITUTIONS = "flatten(list_transform(authorships, lambda x: x.institutions))"
NESTED = {
    "id": "trim(id)",
    "title": "coalesce(nullif(trim(title), ''), display_name)",
    "year": "publication_year",
    "authors": """array_to_string(list_transform(authorships,
        lambda x: coalesce(x.author.display_name, x.raw_author_name, 'Unnamed')), '; ')""",
    "journal": "coalesce(primary_location.source.display_name, host_venue.display_name)",
    "keywords": """array_to_string(list_transform(keywords,
        lambda x: coalesce(x.display_name, x.keyword)), '; ')""",
    "language": "language",
    "type": "type",
    "categories": """concat_ws('; ', primary_topic.display_name,
        primary_topic.subfield.display_name, primary_topic.field.display_name,
        primary_topic.domain.display_name)""",
    "retracted": "is_retracted",
    "xpac": "is_xpac",
    "doi": "doi",
    "cited_by": "cited_by_count",
    "institutions": _distinct(f"list_transform({_INSTITUTIONS}, lambda x: x.display_name)"),
    "countries": _distinct(f"""list_concat(
        list_transform({_INSTITUTIONS}, lambda x: x.country_code),
        flatten(list_transform(authorships, lambda x: x.countries)))"""),
    "volume": "biblio.volume",
    "page": "biblio.first_page",
    "updated": "updated_date",
    "abstract": "NULL::VARCHAR",
    "inverted": "abstract_inverted_index::VARCHAR",
    "cited": "referenced_works",
}
# The website's CSV: for each field, the columns that can fill it.
FLAT = {
    x: synonyms.NAMES[x] for x in NESTED if x in synonyms.NAMES and x != "categories"
} | synonyms.row(
    id="id workid openalexid",
    year="publicationyear year",
    volume="bibliovolume",
    page="bibliofirstpage",
    updated="updateddate",
    inverted="abstractinvertedindex",
    cited="referencedworks",
    topic="primarytopicdisplayname topic",
    subfield="primarytopicsubfielddisplayname subfield",
    field="primarytopicfielddisplayname field",
    domain="primarytopicdomaindisplayname domain",
)
FLAT_LISTS = {
    "institutions": _distinct("string_split(institutions, '; ')"),
    "categories": "concat_ws('; ', topic, subfield, field, domain)",
    "cited": r"""list_filter(regexp_split_to_array(cited, '[\s|;,\[\]"'']+'), lambda x: x <> '')""",
}
# The fields that are kept as the text that they are.
TEXTS: tuple[str, ...] = (
    "title",
    "authors",
    "journal",
    "keywords",
    "language",
    "type",
    "categories",
)
TEXTS += ("doi", "institutions", "countries", "volume", "page")
KEY = r"""CASE WHEN starts_with({0}, 'https://openalex.org/W')
    THEN try_cast(replace({0}, 'https://openalex.org/W', '') AS BIGINT)
    ELSE try_cast(regexp_extract({0}, '(?i)^\s*(?:\S*/)?W(\d+)\s*$', 1) AS BIGINT) END"""


def sql_type(structure: Any) -> str:
    if isinstance(structure, list):
        return f"{sql_type(structure[0])}[]"
    if isinstance(structure, dict):
        return f"STRUCT({', '.join(f'{name} {sql_type(x)}' for name, x in structure.items())})"
    return structure


def parquet_column(name: str, found: str | None, via_json: bool) -> str:
    """A Parquet column in the shape of `STRUCTURE`. Nested values may be stored as JSON text."""
    wanted = STRUCTURE[name]
    if found is None:
        return f"NULL::{sql_type(wanted)}"
    is_text = found in ("VARCHAR", "JSON")
    if wanted == "JSON":
        return name if is_text else f"to_json({name})"
    if wanted == "VARCHAR" or not (is_text or via_json):
        return f"{name}::{sql_type(wanted)}"
    text = name if is_text else f"to_json({name})"
    return f"json_transform({text}, {sql_text(json.dumps(wanted))})"

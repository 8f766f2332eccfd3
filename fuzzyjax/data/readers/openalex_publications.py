"""OpenAlex's works as publications, for merging them with the records of other databases."""

import collections
from collections.abc import Iterable, Iterator

import pyarrow as pa

from fuzzyjax.data.readers import publication, synonyms
from fuzzyjax.data.readers.publication import Publication
from fuzzyjax.data.readers.records import Records
from fuzzyjax.data.readers.references.lists import References, parse_id


def convert(parts: Iterable[Records | Publication]) -> Iterator[Records | Publication]:
    """What `openalex.read` yields, with its articles and references turned into publications."""
    works: list[dict] = []
    cited = collections.defaultdict(list)
    inputs = collections.defaultdict(list)
    for records in parts:
        assert isinstance(records, Records)
        if (articles := records.articles) is not None:
            works += pa.table(articles).to_pylist()
        if records.references:
            for citing, work in zip(
                *(records.references[x].to_pylist() for x in ("citing", "cited")), strict=True
            ):
                cited[citing].append(f"W{work}")
        for pair in records.origins.to_pylist() if records.origins else ():
            inputs[pair["id"]].append(pair["input"])
        # The publications are counted again when they are merged.
        counts = {what: n for what, n in records.counts.items() if not what.endswith(" read")}
        yield records._replace(articles=None, references=None, origins=None, counts=counts)
    for work in works:
        known = ((name, work.get(name)) for name in synonyms.WORDS if name != "key")
        fields = {name: str(value) for name, value in known if value is not None}
        references = References(sorted(cited[work["key"]]), parse_id)
        found = publication.make(publication.OPENALEX, fields, work["id"], references)
        yield found._replace(origin=publication.Origin(inputs=tuple(sorted(inputs[work["id"]]))))

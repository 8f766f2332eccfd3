"""Lists the ids of a table of edges, and joins the spellings of one DOI or OpenAlex id."""

import pyarrow as pa

from fuzzyjax.data.files.database import scalar
from fuzzyjax.data.pipeline.corpus import Corpus
from fuzzyjax.data.readers.references.works import OPENALEX_ID, WHOLE_DOI


def canonical(column: str) -> str:
    """SQL for `works.canonical_id` of a column."""
    return f"""CASE WHEN regexp_full_match({column}, '{WHOLE_DOI.pattern}')
            THEN lower(regexp_extract({column}, '{WHOLE_DOI.pattern}', 1))
        WHEN regexp_full_match({column}, '{OPENALEX_ID.pattern}')
            THEN 'https://openalex.org/W' || regexp_extract({column}, '{OPENALEX_ID.pattern}', 1)
        ELSE {column} END"""


def list_ends(corpus: Corpus) -> None:
    """Makes the table `ends`, if it is not there: the id of each work in the links, once.

    Of several spellings the canonical one is kept, or else the first in order. An id that has only
    one spelling stays as it was written.
    """
    db = corpus.db
    if scalar(db, "SELECT EXISTS (FROM duckdb_tables() WHERE table_name = 'ends')"):
        return
    chunks = [chunk for ids in corpus.unlinked for chunk in ids.chunks]
    db.register("unlinked", pa.table({"id": pa.chunked_array(chunks, pa.string())}))
    db.execute(f"""CREATE TABLE ends AS SELECT DISTINCT id FROM (
        SELECT unnest([citing, cited]) AS id FROM ({corpus.references("VARCHAR")})
        UNION ALL SELECT (range + 1)::VARCHAR FROM range({corpus.numbered})
        UNION ALL FROM unlinked)""")
    db.execute(f"""CREATE VIEW named AS SELECT id, {canonical("id")} AS name FROM ends""")
    db.execute("""CREATE TABLE spellings AS SELECT id AS spelling, chosen AS id FROM named JOIN (
            SELECT name, coalesce(min(id) FILTER (id = name), min(id)) AS chosen FROM named
            SEMI JOIN (FROM named WHERE id <> name) USING (name) GROUP BY name HAVING count(*) > 1
        ) USING (name) WHERE named.id <> chosen""")
    merged = scalar(db, "DELETE FROM ends WHERE id IN (SELECT spelling FROM spellings)")
    corpus.counts["other spellings of a DOI or an OpenAlex id merged"] += merged
    corpus.has_spellings = merged > 0

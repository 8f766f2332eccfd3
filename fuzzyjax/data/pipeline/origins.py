"""The column `inputs`: which of several inputs each article came from."""

from collections.abc import Sequence

import pyarrow as pa

from fuzzyjax.data.files.database import scalar
from fuzzyjax.data.files.decoding import File
from fuzzyjax.data.pipeline import spellings
from fuzzyjax.data.pipeline.corpus import Corpus

# Past this size on disk the column is left out, as it would cost a join of all ids.
MAX_BYTES = 1 << 29


def are_wanted(files: Sequence[File], corpus: Corpus) -> bool:
    """Whether the files come from several inputs, and are small enough to keep track of."""
    if len({name for file in files for name in file.inputs}) < 2:
        return False
    if sum(path.stat().st_size for path in {file.path for file in files}) > MAX_BYTES:
        corpus.notes.append(f"past {MAX_BYTES >> 20} MiB, articles do not keep their input's name")
        return False
    return True


def join(corpus: Corpus) -> None:
    """Adds the column to the table `articles`, from the pairs that the readers gave."""
    db = corpus.db
    db.register("origins", pa.concat_tables(corpus.origins))
    if scalar(db, "SELECT count(DISTINCT input) FROM origins") < 2:
        return
    # An id in a table of edges may have been respelt.
    name = "id" if corpus.is_closed else spellings.canonical("id")
    db.execute(f"""CREATE OR REPLACE TABLE articles AS SELECT a.*, inputs FROM articles a LEFT JOIN
        (SELECT {name} AS name, string_agg(DISTINCT input, '; ' ORDER BY input) AS inputs
            FROM origins GROUP BY 1) ON name = {name}""")

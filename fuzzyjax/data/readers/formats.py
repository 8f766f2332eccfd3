"""The list of formats, and the choice of one for each file, by its content."""

import collections
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from fuzzyjax.data.files import foreign, tables
from fuzzyjax.data.files.decoding import File
from fuzzyjax.data.options import Options
from fuzzyjax.data.readers import (
    articles,
    dimacs,
    edges,
    matrix_market,
    npz,
    openalex,
    pajek,
    vosviewer,
    wos,
)
from fuzzyjax.data.readers.records import Records, Source, Workspace
from fuzzyjax.errors import InputError


class Format(NamedTuple):
    """How to read a format, and how to know it: by the start of a file, or by a table's header."""

    name: str
    read: Callable[[Sequence[Source], Workspace], Iterator[Records]]
    is_file: Callable[[File], bool] = lambda _: False
    is_table: Callable[[tables.Table, Options], bool] = lambda *_: False


# The first that knows a file takes it. Tables are tried only if none knows the file's start.
FORMATS = (
    Format("SciPy matrix", npz.read, npz.recognises),
    VOSVIEWER := Format("VOSviewer", vosviewer.read, vosviewer.recognises),
    EDGES := Format("table of edges", edges.read, is_table=edges.recognises),
    OPENALEX := Format("OpenAlex", openalex.read, openalex.is_json, openalex.is_table),
    Format("Matrix Market", matrix_market.read, matrix_market.recognises),
    Format("Web of Science", wos.read, wos.recognises),
    Format("Pajek", pajek.read, pajek.recognises),
    Format("DIMACS", dimacs.read, dimacs.recognises),
    ARTICLES := Format("table of articles", articles.read, is_table=articles.recognises),
)


def group(files: Sequence[File], options: Options) -> dict[Format, list[Source]]:
    """The files of each format. There is one format, and then perhaps tables of articles."""
    found: dict[Format, list[Source]] = collections.defaultdict(list)
    for file in files:
        kind, table = _detect(file, options)
        found[kind].append(Source(file, table))
    if EDGES in found:
        _settle_beside_edges(found)
    if len(others := [kind for kind in found if kind != ARTICLES]) > 1:
        examples = " and ".join(f"{found[kind][0].file.name} ({kind.name})" for kind in others)
        raise InputError(f"{examples} cannot be merged; give files of one format")
    return {kind: found[kind] for kind in (*others, ARTICLES) if kind in found}


def _detect(file: File, options: Options) -> tuple[Format, tables.Table | None]:
    if not npz.recognises(file):
        foreign.refuse(file)
    is_named = "citing_column" in options and not openalex.is_json(file)
    for kind in () if is_named or file.start.startswith(b"PAR1") else FORMATS:
        if kind.is_file(file):
            return kind, None

    def knows(names: Sequence[str]) -> bool:
        is_articles = len(names) > 1 and articles.knows(names)
        return edges.knows(names, options) or is_articles or openalex.is_change_list(names)

    table = tables.from_file(file, knows, options.get("header"))
    return next((kind for kind in FORMATS if kind.is_table(table, options)), EDGES), table


def _settle_beside_edges(found: dict[Format, list[Source]]) -> None:
    """Some files have two readings, and a table of edges beside them decides."""
    if VOSVIEWER in found:
        if not any(table and table.names for _, table in found[EDGES]):
            found[VOSVIEWER] += found.pop(EDGES)
        elif not any(openalex.is_json(file) for file, _ in found[VOSVIEWER]):
            for file, _ in found.pop(VOSVIEWER):
                found[ARTICLES].append(Source(file, tables.from_file(file, articles.knows, None)))
    works = [table for _, table in found.get(OPENALEX, [])]
    if works and all(table and "referenced_works" not in (table.names or ()) for table in works):
        found[ARTICLES] += found.pop(OPENALEX)

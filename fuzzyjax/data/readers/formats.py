"""The list of formats, and the choice of one for each file, by its content."""

import collections
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from fuzzyjax.data.files import delimited, tables
from fuzzyjax.data.files.decoding import File
from fuzzyjax.data.files.layout import plain
from fuzzyjax.data.options import Options
from fuzzyjax.data.readers import (
    articles,
    bibtex,
    columns,
    dimacs,
    edge_columns,
    edges,
    export_tables,
    graph_files,
    matrix_market,
    npz,
    openalex,
    pajek,
    pubmed,
    ris,
    vosviewer,
    wos,
)
from fuzzyjax.data.readers.publication import Publication
from fuzzyjax.data.readers.records import Records, Source, Workspace
from fuzzyjax.errors import InputError

_BINARY_WITHIN = 1024


class Format(NamedTuple):
    """How to read a format, and how to know it: by the start of a file, or by a table's header.

    Attributes:
      is_bibliographic: Whether it holds a database's records, which can be merged with others.
    """

    name: str
    read: Callable[[Sequence[Source], Workspace], Iterator[Records | Publication]]
    is_file: Callable[[File], bool] = lambda _: False
    is_table: Callable[[tables.Table, Options], bool] = lambda *_: False
    is_bibliographic: bool = False


# The first that knows a file takes it. Tables are tried only if none knows the file's start.
FORMATS = (
    NPZ := Format("SciPy matrix", npz.read, npz.recognises),
    Format("GraphML", graph_files.read, graph_files.is_graphml),
    Format("GEXF", graph_files.read, graph_files.is_gexf),
    Format("GML", graph_files.read, graph_files.is_gml),
    VOSVIEWER := Format("VOSviewer", vosviewer.read, vosviewer.recognises),
    OPENALEX := Format("OpenAlex", openalex.read, openalex.is_json, openalex.is_table, True),
    Format("Matrix Market", matrix_market.read, matrix_market.recognises),
    Format("Web of Science", wos.read, wos.recognises, is_bibliographic=True),
    Format("BibTeX", bibtex.read, bibtex.recognises, is_bibliographic=True),
    Format("RIS", ris.read, ris.recognises, is_bibliographic=True),
    Format("PubMed", pubmed.read, pubmed.recognises, is_bibliographic=True),
    Format("Pajek", pajek.read, pajek.recognises),
    Format("DIMACS", dimacs.read, dimacs.recognises),
    EXPORT := Format(
        "export", export_tables.read, export_tables.is_file, export_tables.is_table, True
    ),
    EDGES := Format("table of edges", edges.read, is_table=edges.recognises),
    ARTICLES := Format("table of articles", articles.read, is_table=articles.recognises),
)


def group(files: Sequence[File], options: Options) -> dict[Format, list[Source]]:
    """The files of each format: one kind of network or any databases, then tables of articles."""
    found: dict[Format, list[Source]] = collections.defaultdict(list)
    for kind, source in _without_notes([_detect(file, options) for file in files]):
        found[kind or EDGES].append(source)
    if any(not kind.is_bibliographic and kind != ARTICLES for kind in found):
        _settle_beside_network(found)
    kinds = [kind for kind in FORMATS if found.get(kind)]
    others = [kind for kind in kinds if kind != ARTICLES]
    if len(others) > 1 and not all(kind.is_bibliographic for kind in others):
        examples = " and ".join(f"{found[kind][0].file.name} ({kind.name})" for kind in others)
        raise InputError(f"{examples} cannot be merged; give one network, or exports of databases")
    return {kind: found[kind] for kind in kinds}


def _detect(file: File, options: Options) -> tuple[Format | None, Source]:
    """The format of a file. None is a table without known columns, which can only hold edges."""
    if npz.recognises(file):
        return NPZ, Source(file)
    is_text = not (file.start.startswith(b"PAR1") or "\0" in file.head[:_BINARY_WITHIN])
    is_named = options.keys() & {"citing_column", "cited_column"} and not openalex.is_json(file)
    for kind in FORMATS if is_text and not is_named else ():
        if kind.is_file(file):
            return kind, Source(file)

    def knows(names: Sequence[str]) -> bool:
        is_articles = len(names) > 1 and articles.knows(names)
        return edge_columns.knows(names, options) or is_articles or openalex.is_change_list(names)

    table = delimited.from_file(file, knows, options.get("header"))
    kinds = (kind for kind in FORMATS if kind.is_table(table, options))
    return next(kinds, None), Source(file, table)


def _without_notes(
    found: list[tuple[Format | None, Source]],
) -> Iterator[tuple[Format | None, Source]]:
    """Beside a sheet of data, a workbook's sheets without known columns are taken for notes."""

    def is_known(kind: Format | None, source: Source) -> bool:
        return kind is not None and (source.table is None or bool(source.table.names))

    with_data = {
        source.file.path for kind, source in found if is_known(kind, source) and kind != ARTICLES
    }
    for kind, source in found:
        if source.file.path in with_data and not is_known(kind, source):
            source.file.warn(f"{source.file.name} has no known columns, and was skipped")
        else:
            yield kind, source


def _settle_beside_network(found: dict[Format, list[Source]]) -> None:
    """Beside a network, a list of publications or of VOSviewer's items describes its articles."""
    if VOSVIEWER in found and EDGES in found:
        if not any(table and table.names for _, table in found[EDGES]):
            found[VOSVIEWER] += found.pop(EDGES)
        elif not any(openalex.is_json(file) for file, _ in found[VOSVIEWER]):
            found[ARTICLES] += map(_as_articles, found.pop(VOSVIEWER))
    for kind in (OPENALEX, EXPORT):
        listed = [_as_articles(x) for x in found.get(kind, []) if not openalex.is_json(x.file)]
        headers = [table.names or () for _, table in listed if table]
        if listed and len(listed) == len(found[kind]) and all(map(_only_describes, headers)):
            found[ARTICLES] += listed
            del found[kind]


def _as_articles(source: Source) -> Source:
    return Source(
        source.file, source.table or delimited.from_file(source.file, articles.knows, None)
    )


def _only_describes(names: Sequence[str]) -> bool:
    lists = {"referencedworks", "cr", *columns.EXPORT_NAMES["references"]}
    return articles.knows(names) and lists.isdisjoint(map(plain, names))

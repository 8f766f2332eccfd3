"""The list of formats, and the choice of one for each file, by its content."""

import collections
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from fuzzyjax.data.files import delimited, tables
from fuzzyjax.data.files.decoding import File
from fuzzyjax.data.files.layout import plain
from fuzzyjax.data.options import Options
from fuzzyjax.data.readers import (
    article_columns,
    article_headers,
    article_tables,
    articles,
    bibtex,
    cell_kinds,
    dimacs,
    edge_columns,
    edge_headers,
    edges,
    graph_files,
    json_articles,
    library,
    matrix_market,
    npz,
    openalex,
    pajek,
    pubmed_xml,
    ris,
    tagged,
    vosviewer,
    wos,
)
from fuzzyjax.data.readers.publication import Publication
from fuzzyjax.data.readers.records import Records, Source, Workspace
from fuzzyjax.errors import InputError

# A larger list of articles with ids is not merged with others, so that it needs no memory.
MAX_MERGED_BYTES = 1 << 27
_DATABASE_ID = re.compile(r"WOS:\w+|2-s2\.0-\d+")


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


def _records(name: str, reader: Any) -> Format:
    """A format of records, from a module or a style that `recognises` a file and can `read` it."""
    return Format(name, library.reader(reader.read), reader.recognises, is_bibliographic=True)


# The first that knows a file takes it. Tables are tried only if none knows the file's start.
FORMATS = (
    NPZ := Format("SciPy matrix", npz.read, npz.recognises),
    Format("GraphML", graph_files.read, graph_files.is_graphml),
    Format("GEXF", graph_files.read, graph_files.is_gexf),
    Format("GML", graph_files.read, graph_files.is_gml),
    VOSVIEWER := Format("VOSviewer", vosviewer.read, vosviewer.recognises),
    _records("PubMed XML", pubmed_xml),
    _records("JSON", json_articles),
    OPENALEX := Format("OpenAlex", openalex.read, openalex.is_json, openalex.is_table, True),
    Format("Matrix Market", matrix_market.read, matrix_market.recognises),
    _records("Web of Science", wos),
    _records("BibTeX", bibtex),
    _records("RIS", ris),
    *(_records(name, style) for name, style in tagged.STYLES.items()),
    Format("Pajek", pajek.read, pajek.recognises),
    Format("DIMACS", dimacs.read, dimacs.recognises),
    EXPORT := Format(
        "export",
        library.reader(article_tables.read),
        is_table=article_tables.is_table,
        is_bibliographic=True,
    ),
    EDGES := Format("table of edges", edges.read, is_table=edges.recognises),
    ARTICLES := Format("table of articles", articles.read, is_table=articles.recognises),
)


def group(files: Sequence[File], options: Options) -> dict[Format, list[Source]]:
    """The files of each format: one kind of network or any databases, then tables of articles."""
    found: dict[Format, list[Source]] = collections.defaultdict(list)
    for kind, source in _without_notes([_detect(file, options) for file in files]):
        if kind is None and source.table:
            edge_columns.choose(source.table, options)  # Refuses what holds no edges either.
        found[kind or EDGES].append(source)
    if any(not kind.is_bibliographic and kind != ARTICLES for kind in found):
        _settle_beside_network(found, options)
    else:
        _settle_among_records(found, options)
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
    is_text = not (file.start.startswith(b"PAR1") or file.is_binary)
    if is_text and "\0" in file.head:
        next(file.blocks())  # It refuses the file, and names the line.
    is_named = options.keys() & {"citing_column", "cited_column"} and not openalex.is_json(file)
    for kind in FORMATS if is_text and not is_named else ():
        if kind.is_file(file):
            return kind, Source(file)
    wanted = article_columns.named(options)
    found = article_headers.find(file, wanted) if is_text and not is_named else None
    if found and not openalex.is_table(found.table(file), options):
        return EXPORT, Source(file)

    def knows(names: Sequence[str]) -> bool:
        is_articles = len(names) > 1 and articles.knows(names, wanted)
        return edge_headers.knows(names, options) or is_articles or openalex.is_change_list(names)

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


def _settle_beside_network(found: dict[Format, list[Source]], options: Options) -> None:
    """Beside a network, a list of publications or of VOSviewer's items describes its articles."""
    if VOSVIEWER in found and EDGES in found:
        if not any(table and table.names for _, table in found[EDGES]):
            found[VOSVIEWER] += found.pop(EDGES)
        elif not any(openalex.is_json(file) for file, _ in found[VOSVIEWER]):
            found[ARTICLES] += (_as_metadata(x, options) for x in found.pop(VOSVIEWER))
    for kind in (OPENALEX, EXPORT):
        tabular = (x for x in found.get(kind, []) if not openalex.is_json(x.file))
        listed = [_as_metadata(source, options) for source in tabular]
        if (
            listed
            and len(listed) == len(found[kind])
            and all(_only_describes(x, options) for x in listed)
        ):
            found[ARTICLES] += listed
            del found[kind]


def _settle_among_records(found: dict[Format, list[Source]], options: Options) -> None:
    """A user's table describes the other records if it has their ids, or is too large to merge."""
    has_others = sum(map(len, found.values())) > 1
    wanted = article_columns.named(options)
    for source in list(found.get(EXPORT, [])):
        is_large = source.file.path.stat().st_size > MAX_MERGED_BYTES
        if not (is_large or has_others):
            continue
        header = None if source.table else article_headers.find(source.file, wanted)
        table = header.table(source.file) if header else source.table
        if not (table and "id" in (names := [*map(plain, table.names or ())])):
            continue
        ids = cell_kinds.cells_of(tables.first_rows(table), names.index("id"))
        has_their_ids = has_others and ids and all(map(_DATABASE_ID.fullmatch, ids))
        described = Source(source.file, table)
        if (is_large or has_their_ids) and _only_describes(described, options):
            found[EXPORT].remove(source)
            found[ARTICLES].append(described)


def _as_metadata(source: Source, options: Options) -> Source:
    def knows(names: Sequence[str]) -> bool:
        return articles.knows(names, article_columns.named(options))

    return Source(source.file, source.table or delimited.from_file(source.file, knows, None))


def _only_describes(source: Source, options: Options) -> bool:
    """Whether a table has ids and no references."""
    assert source.table is not None
    names, wanted = source.table.names or [], article_columns.named(options)
    fields = article_columns.find(names, tables.first_rows(source.table), wanted)
    has_references = "references" in fields or {"referencedworks", "cr"} & {*map(plain, names)}
    return articles.knows(names, wanted) and not has_references

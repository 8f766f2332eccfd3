"""Names the formats that users try and that cannot be read."""

import re

from fuzzyjax.data.files.decoding import File
from fuzzyjax.errors import InputError

_AS_EDGES = "export the network as a table of edges, or as GraphML"
_FETCH = "get the works from OpenAlex, with `fuzzyjax fetch`"
_XML = rb"(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)?(<!doctype[^>]*>\s*)?"
# How each file starts, and what it is.
_FOREIGN = {
    b"PK\x03\x04": "a zip archive; unpack it, and give the table that is in it",
    rb"7z\xbc\xaf|Rar!|.{257}ustar": "a 7-Zip, RAR or tar archive; unpack it, or use zip",
    rb"\(\xb5/\xfd": "compressed with Zstandard; unpack it first",
    b"%PDF": "a PDF, not data",
    b"\x93NUMPY": "a NumPy array; save the matrix with scipy.sparse.save_npz",
    rb"RD[AX]\d\n|X\n\x00\x00\x00": "R data; in R, save the table with write.csv",
    rb"\{\\rtf": "Rich Text, not data; export the records as plain text, CSV or RIS",
    rb"version https://git-lfs": "a Git LFS pointer, and not the data; run `git lfs pull`, or "
    "download the file itself",
    rb"/annex/objects/|[./]*\.git/annex/": "a git-annex pointer; run `git annex get`",
    _XML + rb"<rdf:RDF": "RDF; in Zotero, export as CSV, RIS or CSL JSON",
    _XML + rb"<xml>\s*<records": "EndNote XML; in EndNote, export with the style RefMan (RIS)",
    _XML + rb"<(doi_records|crossref_result|doi_batch)": f"Crossref XML; {_FETCH}",
    _XML + rb"<html|<!doctype html": "a web page in HTML, not data; download the export itself",
    rb"<\?xml|<!doctype": "XML of an unknown kind; of XML, PubMed's, GraphML and GEXF are read",
    rb"(strict )?(di)?graph\b[^\n]{0,80}\{\s": f"Graphviz; {_AS_EDGES}",
    rb"dl\s+n\s*=": f"UCINET's DL; {_AS_EDGES}",
    rb"Scopus\s+EXPORT DATE[^@]*$": "Scopus's plain text; export as CSV, with references",
    rb"1[.:] .{10,2000}?\bPMID: \d": 'PubMed\'s summary; choose Save and the format "PubMed"',
}
# The keys that mark a JSON object, and what it is.
_FOREIGN_JSON = {
    "lens_id": "Lens's JSON; in Lens, export as CSV with the field References",
    "search-results": 'the JSON of Scopus\'s API; in Scopus, export CSV with "Include references"',
    "nodes": f"a network in JSON; {_AS_EDGES}",
}


def describe_json(value: object) -> str | None:
    """What a JSON object that holds no articles is, with a remedy, if that can be told."""
    if not isinstance(value, dict):
        return None
    if "error" in value and "id" not in value:
        said = " ".join(str(value[key]) for key in ("error", "message") if key in value)[:200]
        return (
            f"an error message from an API ({said!r}), saved in place of works; "
            f"delete it and repeat the request, or {_FETCH}"
        )
    lists = (value[key] for key in ("items", "data") if isinstance(value.get(key), list))
    keys = {*value}.union(*(x[0] for x in lists if x and isinstance(x[0], dict)))
    return next((what for key, what in _FOREIGN_JSON.items() if key in keys), None)


def refuse(file: File) -> None:
    """Raises if the file is empty, binary, or in a format that is not read."""
    start = file.start if file.codec is None else file.head.encode()
    start = start.removeprefix(b"\xef\xbb\xbf").lstrip().replace(b"\r\n", b"\n")
    for mark, what in _FOREIGN.items():
        if re.match(mark, start, re.I | re.S):
            raise InputError(f"{file.name} is {what}")
    if file.is_binary and not start.startswith(b"PAR1"):
        raise InputError(f"{file.name} is binary or damaged, in no known format; save it as text")
    if not start and file.is_short:
        raise InputError(f"{file.name} is empty; export or copy it again")

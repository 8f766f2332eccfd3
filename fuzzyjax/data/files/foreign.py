"""Names the formats that users try and that cannot be read."""

import re

from fuzzyjax.data.files.decoding import File
from fuzzyjax.errors import InputError

_AS_EDGES = "export the network as a table of edges, or as Pajek"
# How files start that users try, and that cannot be read.
_FOREIGN = {
    b"PK\x03\x04": "a zip archive or a workbook; unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "an Excel workbook; save the sheet as CSV, or export as plain text",
    b"%PDF": "a PDF, not data",
    b"\x93NUMPY": "a NumPy array; save the matrix with scipy.sparse.save_npz",
    rb"\(\xb5/\xfd": "compressed with Zstandard; unpack it first",
    rb"<(\?xml|!doctype|html|graphml|gexf)": f"XML or HTML; {_AS_EDGES}",
    rb"(creator .*\s+)?graph\s*\[\s": f"GML; {_AS_EDGES}",
    rb"(strict )?(di)?graph\b.{0,80}\{\s": f"Graphviz; {_AS_EDGES}",
    b"```": "wrapped in a Markdown code fence; remove the lines that start with ```",
    b"PMID- ": "PubMed's format, which has no references; find the articles in OpenAlex",
    b"TY  - ": "RIS, which has no usable references; export as plain text or tab-delimited",
    rb"@(article|in[a-z]+|book)\{": "BibTeX; export as plain text or tab-delimited",
}


def refuse(file: File) -> None:
    """Raises if the file is empty, binary, or in a format that is not read."""
    start = file.start if file.codec is None else file.head.encode()
    start = start.removeprefix(b"\xef\xbb\xbf").lstrip()
    for mark, what in _FOREIGN.items():
        if re.match(mark, start, re.I):
            raise InputError(f"{file.name} is {what}")
    if b"\0" in start[:1024] and not start.startswith(b"PAR1"):
        raise InputError(f"{file.name} is binary or damaged, in no known format; save it as text")
    if not start and file.is_short:
        raise InputError(f"{file.name} is empty; export or copy it again")

"""What the tests of the readers share."""

import random

import pytest

from fuzzyjax.data.files.decoding import File
from fuzzyjax.data.pipeline.bibliography import Bibliography
from fuzzyjax.data.readers import formats
from fuzzyjax.data.readers.publication import Publication
from fuzzyjax.data.readers.records import Source, Workspace
from fuzzyjax.errors import InputError

SPLINTERS = (
    *'\n\n\t\t  ""*%,;:[]{}-.0\x00\ufeff\u00b2\u0663\u00e9',
    *("9" * 30, "nan", "1e999", "null", "true", "\nER\n", "\nEF\n", "\nPT J\n", "\n*Matrix\n"),
)


@pytest.fixture
def files(write):
    """Texts as the files file0, file1 and so on."""
    return lambda *texts: [File(write(x, f"file{i}"), None, print) for i, x in enumerate(texts)]


@pytest.fixture
def read(files):
    """Calls a reader that yields its records at once."""

    def call(reader, *texts):
        (records,) = reader.read(
            [Source(file) for file in files(*texts)], Workspace({}, None, None)
        )
        return records

    return call


@pytest.fixture
def links():
    """The references of some records, as sorted tuples."""
    return lambda records: sorted(tuple(row.values()) for row in records.references.to_pylist())


@pytest.fixture
def reader_survives_damage(read, files):
    """Checks that each cut or garbled copy of a text is read soundly or refused by name."""

    def check(reader, text, *others):
        copies = [text[:end] for end in range(0, len(text), 2)]
        rng = random.Random(0)
        copies += [_garble(text, rng) for _ in range(200)]
        refusals = 0
        for copy in copies:
            assert reader.recognises(*files(copy)) in (True, False)
            try:
                records = read(reader, copy, *others)
            except InputError as error:
                assert "/file" in str(error), copy
                refusals += 1
                continue
            ids = records.articles["id"].to_pylist()
            assert len(set(ids)) == len(ids) and all(ids), copy
            assert set(records.references["citing"].to_pylist()) <= set(ids), copy
        assert 0 < refusals < len(copies)

    return check


@pytest.fixture
def link(files):
    """Reads texts that are exports of databases, and merges and links their publications."""

    def call(*texts):
        bibliography = Bibliography()
        for kind, sources in formats.group(files(*texts), {}).items():
            if not kind.is_bibliographic:
                raise InputError(f"{sources[0].file.name} is no export")
            for found in kind.read(sources, Workspace({}, None, None)):
                if isinstance(found, Publication):
                    bibliography.add(found)
        return bibliography.link()

    return call


@pytest.fixture
def export_survives_damage(link):
    """As `reader_survives_damage`, for the export of a database."""

    def check(text):
        rng, refusals = random.Random(0), 0
        copies = [text[: rng.randrange(len(text))] for _ in range(20)]
        copies += [_garble(text, rng) for _ in range(40)]
        for copy in copies:
            try:
                records = link(copy)
            except InputError as error:
                assert "/file0" in str(error), copy
                refusals += 1
                continue
            ids = records.articles["id"].to_pylist()
            assert len(set(ids)) == len(ids) and all(ids), copy
            assert set(records.references["citing"].to_pylist()) <= set(ids), copy
        assert 0 < refusals < len(copies)

    return check


def _garble(text, rng):
    for _ in range(rng.randint(1, 4)):
        start = rng.randrange(len(text) + 1)
        donor = rng.randrange(len(text) + 1)
        patch = rng.choice(["", rng.choice(SPLINTERS), text[donor : donor + 20]])
        text = text[:start] + patch + text[start + rng.choice([0, 1, 1, 8]) :]
    return text

"""What the tests of the pipeline share."""

import random
import warnings

import pytest

from fuzzyjax.data.load import load
from fuzzyjax.errors import ClusteringWarning, InputError

SPLINTERS = [*(bytes([byte]) for byte in b'\n\r\t ",;#%[]{}-.0\0\xff\xc3'), b"nan", b"9" * 30]


@pytest.fixture
def write(tmp_path):
    """Writes text or bytes to a file, and returns its path."""

    def call(content, name="input.txt"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return call


@pytest.fixture
def pairs():
    """A graph's links, as {(id, later id): weight}."""

    def call(graph):
        entries = graph.links.rows(0, graph.num_nodes).tocoo()
        ids = graph.ids.tolist()
        found = {(ids[i], ids[j]): x for i, j, x in zip(*entries.coords, entries.data, strict=True)}
        assert all(found[b, a] == x and a != b for (a, b), x in found.items())
        return {(a, b): x for (a, b), x in found.items() if a < b}

    return call


@pytest.fixture
def survives_damage(write, pairs):
    """Checks that cut and garbled copies of a file give a sound graph or a message naming it."""

    def check(content, name, copies, read=load):
        rng, refusals = random.Random(0), 0
        for number in range(copies):
            copy = _garble(content, rng) if number % 3 else content[: rng.randrange(len(content))]
            path = write(copy, name)
            try:
                with warnings.catch_warnings(action="ignore", category=ClusteringWarning):
                    graph = read(path)
            except InputError as error:
                assert str(path) in str(error), copy
                refusals += 1
            else:
                assert graph is None or (graph.ids.is_unique and all(pairs(graph).values())), copy
        assert refusals

    return check


def _garble(content, rng):
    for _ in range(rng.randint(1, 3)):
        start, donor = rng.randrange(len(content)), rng.randrange(len(content))
        patch = rng.choice([b"", rng.choice(SPLINTERS), content[donor : donor + 12]])
        content = content[:start] + patch + content[start + rng.choice([0, 1, 1, 5]) :]
    return content

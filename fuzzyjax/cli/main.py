"""Chooses the command, parses its flags, and turns users' mistakes into one message."""

import contextlib
import importlib
import io
import signal
import sys
import textwrap
import threading
from collections.abc import Callable, Iterator, Sequence

from absl import flags

from fuzzyjax.errors import InputError
from fuzzyjax.version import __version__

# Each is a module of this package with a docstring for --help, `define_flags` and `run`.
_COMMANDS = {
    "cluster": "give each article its membership in every cluster",
    "fetch": "save the works of an OpenAlex search in a folder",
    "inspect": "show what was read, matched and dropped",
    "prepare": "turn input of any size into a memory-mapped graph",
    "place": "add new articles to the clusters of a result",
    "explain": "say why an article has each membership",
    "certify": "say how good a result is",
    "report": "write a result's files again, with your own labels or a thesaurus",
    "edit": "merge and split the clusters of a result",
}
_HELP = {"-h", "-help", "--help"}


def main(argv: Sequence[str] | None = None) -> int:
    """Runs `fuzzyjax` and returns its exit code."""
    arguments = list(sys.argv[1:] if argv is None else argv)
    return report_mistakes("fuzzyjax", lambda: _dispatch(arguments))


def report_mistakes(program: str, action: Callable[[], int | None]) -> int:
    """Calls `action` and returns an exit code, printing a user's mistake without a traceback."""
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors != "backslashreplace":
        # A label may have letters that the terminal's encoding, such as cp1252, lacks.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with _sigterm_as_ctrl_c():
            return action() or 0
    except (InputError, flags.Error, OSError) as error:
        print(f"{program}: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print(f"{program}: interrupted", file=sys.stderr)
        return 130


def parse(values: flags.FlagValues, arguments: Sequence[str], usage: str) -> list[str] | None:
    """Sets `values` and returns the positional arguments, or prints the help and returns None."""
    if not _HELP.intersection(arguments):
        return values(["", *arguments])[1:]
    print(usage.strip(), end="\n\n")
    for name in values:
        flag = values[name]
        default = "" if flag.default in (None, False, []) else f" Default: {flag.default}."
        print(f"  --{name}")
        print(textwrap.indent(textwrap.fill(f"{flag.help}{default}", 88), " " * 6))
    return None


@contextlib.contextmanager
def _sigterm_as_ctrl_c() -> Iterator[None]:
    """A scheduler's request to stop then removes temporary files, and ends with a message."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous or signal.SIG_DFL)


def _dispatch(arguments: list[str]) -> int | None:
    if not arguments or arguments[0] in _HELP:
        print("Usage: fuzzyjax COMMAND INPUT... [FLAGS]\n")
        print("\n".join(f"  {name:9}{purpose}" for name, purpose in _COMMANDS.items()))
        print("\nTry: fuzzyjax cluster demo --clusters=8 --out=result")
        print("Each command lists its flags with --help.")
        return None
    name, *rest = arguments
    if name == "--version":
        print(f"fuzzyjax {__version__}")
        return None
    if name not in _COMMANDS:
        raise InputError(f"there is no command {name!r}; choose from {', '.join(_COMMANDS)}")
    command = importlib.import_module(f"fuzzyjax.cli.{name}")
    values = flags.FlagValues()
    command.define_flags(values)
    positional = parse(values, rest, command.__doc__ or "")
    return None if positional is None else command.run(values, positional)

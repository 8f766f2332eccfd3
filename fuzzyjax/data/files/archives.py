"""Zip archives, which are read as folders, and the limits on what they may expand to."""

import contextlib
import io
import lzma
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path

from fuzzyjax.data.files import paths
from fuzzyjax.data.files.decoding import File
from fuzzyjax.errors import InputError

MAX_MEMBERS = 10_000
MAX_DEPTH = 2
# An archive may expand to this many bytes, or to this many times its own size if that is more.
FREE_BYTES = 1 << 28
MAX_RATIO = 100

_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    NotImplementedError,
    ValueError,
)


def is_zip(file: File) -> bool:
    """True of a workbook too, but not of NumPy's .npz."""
    return file.start.startswith((b"PK\x03\x04", b"PK\x05\x06")) and b".npy" not in file.start[:100]


def contents(file: File) -> Path | io.BytesIO:
    """The file for a reader that needs to seek. One that was compressed again is held in memory."""
    if not file.compression:
        return file.path
    with file.open() as stream:
        if len(data := stream.read(FREE_BYTES + 1)) > FREE_BYTES:
            raise InputError(f"{file.name} expands to over {FREE_BYTES >> 20} MiB; unpack it first")
    return io.BytesIO(data)


@contextlib.contextmanager
def opened(file: File) -> Iterator[zipfile.ZipFile]:
    """The archive, once its directory shows that it is within the limits.

    No member is read past the size that the directory states.
    """
    try:
        with zipfile.ZipFile(contents(file)) as archive:
            _check(archive.infolist(), file)
            yield archive
    except InputError:
        raise
    except (*_DAMAGE, OSError) as error:
        raise InputError(
            f"{file.name}: the archive or workbook is cut off or damaged, or cannot be unpacked "
            f"here ({error}); download or save it again"
        ) from None


def unpack(file: File, scratch: Path, note: paths.Say) -> list[File]:
    """The data files in an archive, unpacked into `scratch` and named by their place in it."""
    folder = Path(tempfile.mkdtemp(dir=scratch))
    with opened(file) as archive:
        # Names lose any drive, root and "..", so nothing lands outside the folder.
        written = [archive.extract(member, folder) for member in archive.infolist()]
    if len(set(written)) < len(written):
        raise InputError(f"{file.name} holds two files of one name; unpack it, and rename one")

    def renamed(text: object) -> str:
        return str(text).replace(str(folder), file.name)

    try:
        found = paths.expand([folder], note, lambda text: file.warn(renamed(text)))
    except InputError as error:
        raise InputError(renamed(error)) from None
    members = [File(path, file.encoding, file.warn, renamed(path)) for path in found]
    # The archives inside count against this one's limits too, or the limits would multiply.
    nested: list[zipfile.ZipInfo] = []
    for member in filter(is_zip, members):
        with opened(member) as archive:
            nested += archive.infolist()
        _check(nested, file)
    return members


def _check(members: list[zipfile.ZipInfo], file: File) -> None:
    size = sum(member.file_size for member in members)
    limit = max(FREE_BYTES, MAX_RATIO * file.path.stat().st_size)
    if len(members) > MAX_MEMBERS:
        fault = f"holds {len(members):,} files, and the limit is {MAX_MEMBERS:,}"
    elif size > limit:
        fault = f"would expand to {size >> 20:,} MiB, and the limit for its size is {limit >> 20:,}"
    elif any(member.flag_bits & 1 for member in members):
        fault = "is protected by a password"
    else:
        return
    raise InputError(f"{file.name} {fault}; if you trust it, unpack it or save it as CSV first")

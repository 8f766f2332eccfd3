"""The one parser of numbers, for the weights of every format and for vectors."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fuzzyjax.data.files.tables import Place, as_text
from fuzzyjax.errors import InputError

_NUMBER = r"(?i)^[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|nan|inf|infinity)$"


def parse(column: pa.ChunkedArray, place: Place, delimiter: str = "", hint: str = "") -> np.ndarray:
    """The column as float64, with NaN where it is empty.

    A comma marks decimals, unless every comma could mark thousands or another cell has a point.
    """
    if pa.types.is_floating(column.type) or pa.types.is_integer(column.type):
        return column.cast(pa.float64(), safe=False).to_numpy()
    text = as_text(column, place(0)) if len(column) else column.cast(pa.string())
    commas = pc.match_substring(text, ",")
    if pc.any(commas).as_py():
        grouped = pc.match_substring_regex(text, r"^[1-9]\d{0,2}[.,]\d{3}$")
        if pc.any(pc.match_substring(text, ".")).as_py() or (
            delimiter != ";" and pc.all(grouped.filter(commas)).as_py()
        ):
            row = pc.index(commas, True).as_py()
            raise InputError(
                f"{place(row)}: the comma in {text[row].as_py()!r} could mark decimals or "
                "thousands; write the numbers with a decimal point and no other separator"
            )
    pointed = pc.replace_substring(text, ",", ".")
    valid = pc.match_substring_regex(pointed, _NUMBER)
    if (row := pc.index(valid, False).as_py()) >= 0:
        raise InputError(f"{place(row)}: {text[row].as_py()[:60]!r} is not a number; mend it{hint}")
    return pointed.cast(pa.float64()).to_numpy()

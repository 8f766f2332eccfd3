"""One English name for each country, whichever code or name a database gives it."""

import functools
import re

import iso3166

from fuzzyjax.data.readers.references.works import squash

# By code: the name to use where ISO's is long, and the other names that databases use.
_NAMES = {
    "AE": ("United Arab Emirates", "U Arab Emirates", "UAE"),
    "BA": ("Bosnia and Herzegovina", "Bosnia & Herceg"),
    "BN": ("Brunei",),
    "BO": ("Bolivia",),
    "CD": ("DR Congo", "Dem Rep Congo", "Democratic Republic Congo"),
    "CG": ("Congo", "Rep Congo"),
    "CI": ("Côte d'Ivoire", "Cote Ivoire", "Ivory Coast"),
    "CN": ("China", "Peoples R China", "PR China", "People's Republic of China"),
    "CZ": ("Czechia", "Czech Republic"),
    "DE": ("Germany", "Fed Rep Ger", "Ger Dem Rep"),
    "DO": ("Dominican Republic", "Dominican Rep"),
    "GB": (
        "United Kingdom",
        "UK",
        "England",
        "Scotland",
        "Wales",
        "North Ireland",
        "Northern Ireland",
    ),
    "IR": ("Iran",),
    "KP": ("North Korea",),
    "KR": ("South Korea", "Korea", "Republic of Korea"),
    "LA": ("Laos",),
    "MD": ("Moldova",),
    "MK": ("North Macedonia", "Macedonia"),
    "MO": ("Macao", "Macau"),
    "NL": ("Netherlands", "The Netherlands"),
    "PG": ("Papua New Guinea", "Papua N Guinea"),
    "PS": ("Palestine",),
    "RU": ("Russia",),
    "SY": ("Syria",),
    "SZ": ("Eswatini", "Swaziland"),
    "TR": ("Türkiye", "Turkey"),
    "TT": ("Trinidad and Tobago", "Trinidad Tobago"),
    "TW": ("Taiwan",),
    "TZ": ("Tanzania",),
    "US": ("United States", "USA"),
    "VE": ("Venezuela",),
    "VN": ("Vietnam",),
}
# Web of Science ends an address in the United States with the state, and perhaps "USA".
_IN_THE_US = re.compile(r"(?:.* )?USA|[A-Z]{2} \d{5}(?:-\d{4})?")
_BY_CODE = {x.alpha2: _NAMES.get(x.alpha2, (x.name,))[0] for x in iso3166.countries}
_BY_NAME = {
    squash(name): _BY_CODE[x.alpha2]
    for x in iso3166.countries
    for name in (x.name, *_NAMES.get(x.alpha2, ()))
}


@functools.lru_cache(maxsize=1 << 16)
def by_name(text: str) -> str | None:
    """The country that the last part of an address names, if any."""
    return _BY_CODE["US"] if _IN_THE_US.fullmatch(text) else _BY_NAME.get(squash(text))


def unified(listed: str) -> str | None:
    """A list of codes or names as a list of distinct names. An unknown name stays as it is."""
    items = filter(None, map(str.strip, listed.split(";")))
    return "; ".join(dict.fromkeys(_BY_CODE.get(x) or by_name(x) or x for x in items)) or None

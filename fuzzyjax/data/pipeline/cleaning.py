"""The cleaning options as one SQL rule that gives each article its reason for exclusion."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fuzzyjax.data.files.database import scalar, sql_text
from fuzzyjax.data.options import setting, year_range
from fuzzyjax.data.pipeline.corpus import Corpus
from fuzzyjax.errors import InputError

# Web of Science and Scopus spell languages out. OpenAlex gives two letters, and PubMed three.
_LANGUAGES = """af afr afrikaans, ar ara arabic, bg bul bulgarian, ca cat catalan, cs cze czech,
    da dan danish, de ger german, el gre greek, en eng english, es spa spanish, et est estonian,
    fa per persian, fi fin finnish, fr fre french, he heb hebrew, hr hrv croatian,
    hu hun hungarian, id ind indonesian, it ita italian, ja jpn japanese, ko kor korean,
    lt lit lithuanian, ms may malay, nl dut dutch, no nor norwegian, pl pol polish,
    pt por portuguese, ro rum romanian, ru rus russian, sk slo slovak, sl slv slovenian,
    sr srp serbian, sv swe swedish, th tha thai, tr tur turkish, uk ukr ukrainian, zh chi chinese"""
_SYNONYMS = {
    "language": [set(pair.split()) for pair in _LANGUAGES.split(",")],
    "type": [{"article", "journal article"}, {"book chapter", "chapter"}],
}


class _Filter(NamedTuple):
    option: str
    field: str
    keeps: str
    reason: str


def rule(corpus: Corpus) -> tuple[str | None, list[str]]:
    """SQL that gives the position of an article's first reason, or -1; and the reasons."""
    filters = [each for each in _filters(corpus) if _applies(each, corpus)]
    cases = [f"WHEN ({each.keeps}) IS NOT true THEN {k}" for k, each in enumerate(filters)]
    return f"CASE {' '.join(cases)} ELSE -1 END" if cases else None, [x.reason for x in filters]


def _filters(corpus: Corpus) -> Iterator[_Filter]:
    if setting(corpus.options, "drop_retracted"):
        yield _Filter("drop_retracted", "retracted", "retracted IS NOT true", "retracted")
    if setting(corpus.options, "drop_xpac"):
        yield _Filter("drop_xpac", "xpac", "xpac IS NOT true", "in OpenAlex's expansion pack")
    for option, field in (("languages", "language"), ("types", "type"), ("categories",) * 2):
        if wanted := setting(corpus.options, option):
            noun = "subject category" if field == "categories" else field
            yield _Filter(
                option, field, _is_among(field, wanted), f"{noun} is not {' or '.join(wanted)}"
            )
    for name in setting(corpus.options, "require") or ():
        # A large snapshot keeps only whether a work has an abstract.
        field = f"has_{name}" if f"has_{name}" in corpus.columns() else name
        yield _Filter("require", field, f"{field}::VARCHAR <> ''", f"no {name}")
    if years := year_range(setting(corpus.options, "years")):
        keeps = f"year BETWEEN {years[0]} AND {years[1]}"
        yield _Filter("years", "year", keeps, f"year is not within {years[0]}-{years[1]}")


def _is_among(field: str, wanted: Sequence[str]) -> str:
    """Whether any of the field's items is wanted, ignoring case, hyphens and synonyms."""
    names = {name.lower().replace("-", " ") for name in wanted}
    names = names.union(*(group for group in _SYNONYMS.get(field, ()) if group & names))
    items = rf"regexp_split_to_array(trim(replace(lower({field}), '-', ' ')), '\s*;\s*')"
    return f"list_has_any({items}, [{', '.join(map(sql_text, sorted(names)))}])"


def _applies(each: _Filter, corpus: Corpus) -> bool:
    """Whether any article passes. If none does, the user's own filter is refused."""

    def any_article(condition: str) -> bool:
        return scalar(corpus.db, f"SELECT EXISTS (FROM articles WHERE {condition})")

    name = each.field.removeprefix("has_")
    if not (each.field in corpus.columns() and any_article(f"{each.field} IS NOT NULL")):
        fault = f"no article has the field {name}"
        remedy = "give that field with --metadata, or leave the option out"
    elif not any_article(each.keeps):
        fault = f"it would remove every article ({each.reason})"
        common = corpus.db.execute(
            f"""SELECT {each.field}::VARCHAR FROM articles WHERE {each.field} IS NOT NULL
            GROUP BY 1 ORDER BY count(*) DESC, 1 LIMIT 5"""
        ).fetchall()
        remedy = f"the commonest values are {', '.join(repr(value) for (value,) in common)}"
    else:
        return True
    if each.option in corpus.options:
        raise InputError(f"{corpus.name}: --{each.option} cannot be applied, as {fault}; {remedy}")
    if corpus.has_articles:
        corpus.warnings.append(f"the paper's filter on {name} was left out, as {fault}")
    else:
        corpus.notes.append("the paper's filters on metadata were left out, as the input has none")
    return False

"""The names that tables give to each field, and the SQL that types a field's text."""

from collections.abc import Mapping, Sequence

from fuzzyjax.data.files.database import sql_text
from fuzzyjax.data.files.layout import plain


def names(**fields: str) -> dict[str, list[str]]:
    """For each field, its names in order of preference, as `layout.plain` writes them."""
    return {field: text.split() for field, text in fields.items()}


NAMES = names(
    id="id paperid articleid workid nodeid node ut openalexid doi pmid",
    title="title articletitle documenttitle displayname itemtitle label",
    year="year publicationyear pubyear",
    authors="authors author authorshipsauthordisplayname authorshipsrawauthorname authornames",
    journal="""journal sourcetitle venue primarylocationsourcedisplayname hostvenuedisplayname
        sourcetitleanthologytitle publicationtitle journalbook journaltitle source""",
    abstract="abstract text abstractnote",
    keywords="keywords authorkeywords keywordsdisplayname keyword indexkeywords meshterms",
    doi="doi itemdoi",
    cited_by="citedbycount citationcount timescited citingworkscount articlecitationcount citedby",
    institutions="""institutions institution authorshipsinstitutionsdisplayname
        researchorganizationsstandardized""",
    countries="""countries country authorshipscountries countryofstandardizedresearchorganization
        countryofresearchorganization""",
    language="language languageoforiginaldocument",
    type="type documenttype publicationtype contenttype",
    categories="categories category woscategories",
    retracted="retracted isretracted",
    xpac="isxpac xpac",
)
# Web of Science's tags, and the names that its exports for Excel and BibTeX give them.
WOS_NAMES = names(
    id="ut utuniquewosid utuniqueid uniqueid",
    title="ti articletitle title",
    year="py publicationyear year ea earlyaccessdate",
    authors="au authors author ca groupauthors",
    journal="so sourcetitle journal booktitle",
    abbreviation="j9 journalabbreviation journaliso",
    abstract="ab abstract",
    keywords="de authorkeywords keywords id keywordsplus",
    doi="di doi",
    pmid="pm pubmedid pmid",
    cited_by="tc timescitedwoscore timescited",
    institutions="c3 affiliations",
    addresses="c1 addresses affiliation",
    language="la language",
    type="dt documenttype type",
    categories="wc woscategories webofsciencecategories",
    volume="vl volume",
    page="bp startpage pages",
    article_number="ar articlenumber",
    references="cr citedreferences",
    num_references="nr citedreferencecount numberofcitedreferences",
)
# What an export says beside the fields of `NAMES`: enough to match references to its records.
EXPORT_NAMES = NAMES | names(
    id="eid lensid publicationid",
    title="title titles articletitle documenttitle displayname itemtitle",
    pmid="pmid pubmedid",
    abbreviation="abbreviatedsourcetitle abbrevsourcetitle",
    addresses="affiliations affiliation authoraffiliations",
    volume="volume journalvolume",
    page="pagestart startpage pagination pages",
    article_number="artno artnumber articlenumber",
    references="references citedreferences refs cites referenceids",
    num_references="referencecount referencescount",
    link="link url",
)
YES = ("true", "t", "yes", "y", "1", "wahr", "vrai", "verdadero", "is retracted")
_NO = ("false", "f", "no", "n", "0", "falsch", "faux", "falso", "isn't retracted")
_FLAG = f"""CASE WHEN lower({{0}}) IN ({", ".join(map(sql_text, YES))}) THEN true
    WHEN lower({{0}}) IN ({", ".join(map(sql_text, _NO))}) THEN false END"""
_TYPES = {
    "year": r"""try_cast(regexp_extract(regexp_replace({0}, '^([12])[ ,.\xa0](\d\d\d)$', '\1\2'),
        '(?:^|\D)([12]\d\d\d)(?:\D|$)', 1) AS INTEGER)""",
    "cited_by": r"try_cast(regexp_replace({0}, '[ ,.\xa0](\d\d\d)', '\1', 'g') AS INTEGER)",
    "retracted": _FLAG,
    "xpac": _FLAG,
}
TYPED_FIELDS = tuple(_TYPES)
LIST_FIELDS = ("authors", "keywords", "institutions", "countries")
# What R writes for a missing value.
MISSING = "NA"


def find(header: Sequence[str], known: Mapping[str, list[str]] = NAMES) -> dict[str, int]:
    """The position of each field that `header` has."""
    header = [plain(name) for name in header]
    found = {field: [x for x in choices if x in header] for field, choices in known.items()}
    return {field: header.index(choices[0]) for field, choices in found.items() if choices}


def typed(field: str) -> str:
    """SQL for the value of a field whose column holds text; NULL if it cannot be read."""
    return _TYPES.get(field, "{0}").format(field)


def tidied(field: str) -> str:
    """SQL for the text of a table's cell, in which "|" may stand between the items of a list."""
    text = f"nullif({field}, '{MISSING}')"
    return f"replace({text}, '|', '; ')" if field in LIST_FIELDS else text

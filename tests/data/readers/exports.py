"""Four invented articles, as each database would export them."""

import csv
import io
from typing import NamedTuple


class Article(NamedTuple):
    number: int
    surname: str
    title: str
    cites: tuple[int, ...]

    @property
    def year(self):
        return 2015 + self.number

    @property
    def doi(self):
        return f"10.5555/inv.{self.number}"

    @property
    def page(self):
        return 100 + self.number


ARTICLES = [
    Article(0, "Quillon", "Moss growth on slate roofs, in sun and shade", ()),
    Article(1, "Brästow", "Lichen cover of old walls; a survey", (0,)),
    Article(2, "Vendrell", "Moss and lichen on the roofs of tidal mills", (0, 1)),
    Article(3, "Okarinen", "Tidal mills of the estuary", (2,)),
]
LINKS = {(a.title, ARTICLES[k].title) for a in ARTICLES for k in a.cites}
JOURNAL = "Journal of Invented Studies"
ADDRESS = "Department of Moss, University of Slate, Tidemouth, United Kingdom"
SCOPUS_STYLES = {
    2022: "{0.surname}, A.B., Tesmer, G., {0.title} ({0.year}) J Inv, 10 (2), pp. {0.page}-199",
    2025: "{0.surname} A.B., Tesmer G., {0.title}, J Inv, 10, 2, pp. {0.page}-199, ({0.year})",
    2026: "{0.surname} A.B.; Tesmer G., {0.title}, J Inv, 10, pp. {0.page}-199, ({0.year})",
}
WOS_STYLE = "{0.surname} AB, {0.year}, J INVENT STUD, V10, P{0.page}, DOI {0.doi}"


def cited(article, style, between="; "):
    return between.join(style.format(ARTICLES[k]) for k in article.cites)


def table(row, **dialect):
    rows, text = [row(article) for article in ARTICLES], io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n", **dialect)
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def scopus(a, style=2025):
    return {
        "Authors": f"{a.surname} A.B., Tesmer G.",
        "Title": a.title,
        "Year": a.year,
        "Source title": JOURNAL,
        "Volume": 10,
        "Page start": a.page,
        "Cited by": 7,
        "DOI": a.doi,
        "Affiliations": ADDRESS,
        "Funding Text 1": "None",
        "References": cited(a, SCOPUS_STYLES[style]),
        "Source": "Scopus",
        "EID": f"2-s2.0-9990000000{a.number}",
    }


def bibliometrix(a):
    references = cited(a, WOS_STYLE, ";") or "NA"
    row = {"AU": f"{a.surname} AB;TESMER G", "TI": a.title, "CR": references.upper(), "TC": 7}
    return row | {"PY": a.year, "DI": a.doi.upper(), "UT": f"WOS:{a.number:015}", "DB": "ISI"}


def lens(a):
    row = {"Lens ID": f"099-00{a.number}", "Title": a.title, "Publication Year": a.year}
    return row | {"DOI": a.doi, "References": cited(a, "099-00{0.number}"), "Citing Works Count": 7}


def icite(a):
    row = {"pmid": f"990{a.number}", "doi": a.doi, "title": a.title, "year": a.year}
    references = cited(a, "990{0.number}", " ")
    return row | {"citation_count": 7, "cited_by": "8801 8802", "references": references}


def dimensions(a):
    style = "[{0.surname}, A]|[]|J Inv|{0.year}|10|1|{0.page}|{0.doi}|pub.19{0.number}|3"
    row = {"Publication ID": f"pub.19{a.number}", "DOI": a.doi, "Title": a.title}
    return row | {"PubYear": a.year, "Times cited": 7, "Cited references": cited(a, style, ";")}


def own_table(a):
    references = cited(a, "https://doi.org/{0.doi}", "|")
    return {"doi": a.doi, "title": a.title, "year": a.year, "cited_by": 7, "references": references}


def wos_text(a):
    references = cited(a, WOS_STYLE, "\n   ")
    return (
        f"PT J\nAU {a.surname}, AB\nTI {a.title}\nCR {references}\nTC 7\nPY {a.year}\nVL 10\n"
        "C1 [Quillon, A; Tesmer, G] University of Slate, Dept Moss, Tidemouth, England.\n"
        f"BP {a.page}\nDI {a.doi}\nUT WOS:{a.number:015}\nER\n"
    )


def wos_bibtex(a):
    references = cited(a, WOS_STYLE + ".", "\n   ").replace("DOI ", "DOI {[}")
    title = a.title.replace(" of ", " of\n   ")
    return (
        f"@article{{ WOS:{a.number:015},\nAuthor = {{{a.surname}, A and\n   Tesmer, G}},\n"
        f"Title = {{{{{title}}}}},\nYear = {{{a.year}}},\nDOI = {{{a.doi}}},\n"
        f"Affiliation = {{Tesmer, G, {ADDRESS}.}},\nCited-References = {{{references}}},\n"
        f"Times-Cited = {{7}},\nUnique-ID = {{WOS:{a.number:015}}},\n}}\n"
    )


def scopus_bibtex(a):
    return (
        f"@ARTICLE{{Key,\nauthor={{{a.surname}, A.B. and Tesmer, G.}},\ntitle={{{a.title}}},\n"
        f"year={{{a.year}}},\ndoi={{{a.doi}}},\nnote={{cited By 7}},\naffiliation={{{ADDRESS}}},\n"
        "abstract={The interval {0, 1] is half open.},\n"
        f"references={{{cited(a, SCOPUS_STYLES[2022])}}},\nsource={{Scopus}},\n}}\n"
    )


def scopus_ris(a):
    references = cited(a, SCOPUS_STYLES[2022], ";\n")
    return (
        f"TY  - JOUR\nTI  - {a.title}\nPY  - {a.year}\nDO  - {a.doi}\nAU  - {a.surname}, A.B.\n"
        f"AD  - {ADDRESS}DB  - Scopus\nN1  - Cited By :7\nN1  - References: {references}\nER  - \n"
    )


def pubmed(a):
    title = a.title.replace(" of ", " of \n      ")
    return (
        f"PMID- 990{a.number}\nDP  - {a.year} Jan\nTI  - {title}\nLID - {a.doi} [doi]\n"
        f"FAU - {a.surname}, A B\nAD  - {ADDRESS}. someone@example.org.\nLA  - eng\n"
    )


def tagged(entry):
    return "\n".join(map(entry, ARTICLES))


EXPORTS = {
    **{f"Scopus {x}": table(lambda a, x=x: scopus(a, x)) for x in SCOPUS_STYLES},
    "Scopus BibTeX": "Scopus\nEXPORT DATE: 1 May 2020\n\n" + tagged(scopus_bibtex),
    "Scopus RIS": tagged(scopus_ris),
    "Web of Science text": f"FN Clarivate\nVR 1.0\n{tagged(wos_text)}\nEF\n",
    "Web of Science BibTeX": tagged(wos_bibtex),
    "Web of Science bibliometrix": table(bibliometrix),
    "Lens": table(lens),
    "iCite": table(icite),
    "Dimensions": '"About the data: moss, and mills."\n' + table(dimensions),
    "table of articles": table(own_table),
}
PUBMED = tagged(pubmed)

"""What reference managers, search tools and APIs write of the same four articles."""

import json

import pytest

from fuzzyjax.data.load import load
from fuzzyjax.data.readers import latex
from fuzzyjax.errors import ClusteringWarning, InputError
from tests.data.readers.exports import ARTICLES, EXPORTS, JOURNAL, LINKS, tagged
from tests.data.readers.test_exports import by_title

pytestmark = pytest.mark.filterwarnings("ignore:.*no references")
TAGGED = {
    "EBSCO": "TY  - JOUR\nAU  - {name}\nT1  - {title}\nT2  - A subtitle\nJO  - {journal}\n"
    "Y1  - {year}/03//\nM3  - Article\nL3  - {doi}\nER\n",
    "Ovid's RIS": "7.\nTY  - JOUR\nT1  - {title}\nA1  - {name}\nY1  - {year}//\nJF  - {journal}\n"
    "M3  - doi:{doi}\nER  - \n\nC1  - Database: Invented\nLink to the full text\n",
    "Ovid": "<1>\nVN  - Ovid Technologies\nAU  - {name}\nTI  - {title}\nJN  - {journal}\n"
    "YR  - {year}\nDO  - https://dx.doi.org/{doi}\n",
    "RefWorks": "RT Journal Article\nSR 1\nA1 {name}\nT1 {title}\n"
    "JF {journal}\nYR {year}\nDO {doi}\n",
    "EndNote": "%0 Journal Article\n%A {name}\n%T {title}\n%J {journal}\n%D {year}\n%R {doi}\n",
    "NoteExpress": "{{Reference Type}}: Journal Article\n{{Title}}: {title}\n{{Author}}: {name};\n"
    "{{Journal}}: {journal}\n{{Year}}: {year}\n{{DOI}}: {doi}\n",
    "CNKI": "SrcDatabase-来源库: 期刊\nTitle-题名: {title}\nAuthor-作者: {name};\n"
    "Source-文献来源: {journal}\nPubTime-发表时间: {year}-03-01\nDOI-DOI: {doi}\n",
    "BibTeX": '@string{{j = "Journal"}}\n@article(k,\n %title = {{Old}},\n'
    ' title = "{title}", % new\n'
    ' author = {{{name}}}, journal = J # " of " # {{Invented Studies}},\n'
    " year = {year}, doi = {{{doi}}}\n)\n",
}


def filled(form):
    return tagged(
        lambda a: form.format(
            name=f"{a.surname}, A.", journal=JOURNAL, year=a.year, doi=a.doi, title=a.title
        )
    )


def csl(a):
    names = {"author": [{"family": a.surname, "given": "A."}], "container-title": JOURNAL}
    return names | {
        "id": "key",
        "title": a.title,
        "issued": {"date-parts": [[a.year, 3]]},
        "DOI": a.doi,
    }


def crossref(a):
    forms = (
        lambda x: {"key": "b", "DOI": x.doi.upper()},
        lambda x: {
            "author": f"A {x.surname}",
            "year": str(x.year),
            "volume": "10",
            "first-page": str(x.page),
        },
        lambda x: {"unstructured": f"{x.surname} A, Tesmer G. {x.title}. J Inv. {x.year}."},
    )
    cited = [forms[k](ARTICLES[k]) for k in a.cites]
    title = [a.title.replace("slate", "<i>slate</i>")]
    return csl(a) | {"title": title, "volume": "10", "page": f"{a.page}-199", "reference": cited}


def semantic_scholar(a):
    return {
        "paperId": f"ab{a.number}",
        "externalIds": {"DOI": a.doi},
        "title": a.title,
        "year": a.year,
        "venue": JOURNAL,
        "authors": [{"authorId": None, "name": f"{a.surname}, A."}],
        "references": [{"paperId": f"ab{k}", "title": ARTICLES[k].title} for k in a.cites],
    }


def cited_side(a):
    citing = [{"paperId": f"ab{x.number}"} for x in ARTICLES if a.number in x.cites]
    return semantic_scholar(a) | {"references": None, "citations": citing}


def own(a):
    names = {"Authors": [f"{a.surname}, A."], "journal": JOURNAL, "references": a.cites}
    return names | {"id": a.number, "title": a.title, "year": a.year, "doi": a.doi}


def pubmed_xml(a):
    def ids(kind, text):
        return f'<ArticleIdList><ArticleId IdType="{kind}">{text}</ArticleId></ArticleIdList>'

    forms = (
        lambda x: f"<Citation>Moss</Citation>{ids('pubmed', f'990{x.number}')}",
        lambda x: ids("doi", x.doi),
        lambda x: f"<Citation>{x.surname} A. J Inv. {x.year} Mar;10(2):{x.page}-9.</Citation>",
    )
    cited = "".join(f"<Reference>{forms[k](ARTICLES[k])}</Reference>" for k in a.cites)
    return f"""<PubmedArticle><MedlineCitation><PMID>990{a.number}</PMID><Article><Journal>
        <JournalIssue><Volume>10</Volume><PubDate><Year>{a.year}</Year></PubDate></JournalIssue>
        <Title>{JOURNAL}</Title></Journal><Pagination><MedlinePgn>{a.page}-9</MedlinePgn></Pagination>
        <ArticleTitle>{a.title.replace("slate", "<i>slate</i>")}</ArticleTitle><AuthorList><Author>
        <LastName>{a.surname}</LastName><ForeName>A.</ForeName></Author></AuthorList></Article>
        </MedlineCitation><PubmedData><ReferenceList>{cited}</ReferenceList>{ids("doi", a.doi)}
        </PubmedData></PubmedArticle>"""


LINKED = {
    "Crossref": json.dumps(
        {"message-type": "work-list", "message": {"items": [*map(crossref, ARTICLES)]}}
    ),
    "Crossref, one by one": tagged(lambda a: json.dumps({"status": "ok", "message": crossref(a)})),
    "Semantic Scholar": json.dumps({"total": 4, "data": [*map(semantic_scholar, ARTICLES)]}),
    "Semantic Scholar, a batch": json.dumps([None, *map(cited_side, ARTICLES)], indent=1),
    "JSON Lines": tagged(lambda a: json.dumps(own(a))),
    "PubMed XML": '<?xml version="1.0" ?>\n<!DOCTYPE PubmedArticleSet PUBLIC "-//NLM//DTD" "x.dtd">'
    f"\n<PubmedArticleSet>{tagged(pubmed_xml)}</PubmedArticleSet>",
}
LIBRARIES = {name: filled(form) for name, form in TAGGED.items()} | LINKED
LIBRARIES["CSL"] = json.dumps([*map(csl, ARTICLES)])


@pytest.mark.parametrize("name", LIBRARIES)
def test_every_library_gives_the_same_articles(name, link):
    records = link(LIBRARIES[name])
    fields = records.articles.select(["title", "year", "doi", "authors", "journal"]).to_pylist()
    expected = [(a.title, a.year, a.doi, f"{a.surname}, A.", JOURNAL) for a in ARTICLES]
    assert [tuple(x.values()) for x in fields] == expected
    assert by_title(records) == (LINKS if name in LINKED else set())


def test_all_libraries_merge_with_a_database(link):
    records = link(*LIBRARIES.values(), EXPORTS["Web of Science text"])
    assert records.articles["id"].to_pylist() == [f"WOS:{k:015}" for k in range(4)]
    assert by_title(records) == LINKS and len(records.references) == len(LINKS)


@pytest.mark.parametrize("name", ["NoteExpress", "BibTeX", "Crossref", "PubMed XML"])
def test_damage(name, export_survives_damage):
    export_survives_damage(LIBRARIES[name])


@pytest.mark.parametrize("name", ["EBSCO", "BibTeX", "CSL", "JSON Lines", "PubMed XML"])
def test_a_cut_inside_the_last_record_is_refused(name, link):
    text = LIBRARIES[name].rstrip()
    for end in range(text.rindex("Tidal mills of"), len(text) - 1, 17):
        with pytest.raises(InputError, match="cut off"):
            link(text[:end])


@pytest.mark.parametrize(
    ("name", "whole", "odd"),
    [("BibTeX", "year = 2016,", "year = 2016 }}"), ("Ovid's RIS", "inv.1\nER  - \n", "inv.1\n")],
)
def test_a_damaged_record_in_the_middle_is_named(name, whole, odd, write):
    with pytest.warns(ClusteringWarning, match=r"(set aside|in part).*: 1 \(line 1\d\)"):
        graph = load(write(LIBRARIES[name].replace(whole, odd)), similarity="citation")
    assert graph.num_nodes == (3 if name == "BibTeX" else 4)


def test_a_damaged_line_of_json_lines_is_named(write):
    with pytest.warns(ClusteringWarning, match=r"set aside that are damaged: 1 \(line 3\)"):
        assert load(write(LIBRARIES["JSON Lines"].replace("2017,", "2017"))).num_nodes == 3


def test_keywords_on_further_lines_stay_apart(link):
    text = "TY  - JOUR\nTI  - Moss\nKW  - Humans\nER\nMotor Learning\nPY  - 2020\nER  - \n"
    assert link(text).articles["keywords"].to_pylist() == ["Humans; ER; Motor Learning"]


def test_what_bibtex_disables_inherits_or_groups(link):
    text = """@inproceedings{a, title={Moss}, crossref={P}, author={Li, X AND {Moss and Slate Co}}}
article{b,
  title={Disabled}}
@comment{
@article{c, title={Commented}}
}
@proceedings{p, title={Mills}, year=1999}"""
    found = link(text).articles.sort_by("title").select(["title", "year", "journal", "authors"])
    assert [tuple(x.values()) for x in found.to_pylist()] == [
        ("Mills", 1999, None, None),
        ("Moss", 1999, "Mills", "Li, X; Moss and Slate Co"),
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("@article{a,\ntitle={T},\n" + "note={a { b},\n" * 4000 + "}\n", "line 1: .*damaged"),
        ('@string{a = "xx"}\n' + "@string{a = a # a}\n" * 60, "@string expands"),
    ],
    ids=["unbalanced", "doubling"],
)
def test_bibtex_past_the_limits_is_refused(text, cause, link):
    with pytest.raises(InputError, match=cause):
        link(text)


@pytest.mark.parametrize(
    ("source", "text"),
    [
        (r"\textit{E. coli} and {\em in vivo} \emph{data}", "E. coli and in vivo data"),
        (r"S{\o}rensen, Wei\ss{}, {\L}ukasz, \AA berg", "Sørensen, Weiß, Łukasz, Åberg"),
        (r"Br{\"a}stow, Mart\'{\i}n, Dvo\v{r}\'ak, \c Ca\u{g}", "Brästow, Martín, Dvořák, Çağ"),
        (
            r"$\beta$-decay, $k$-means: 50% of R&D, \$5--6",
            "\u03b2-decay, k-means: 50% of R&D, $5\u20136",
        ),
        (r"From $5 to $10 in \LaTeX{}", "From $5 to $10 in LaTeX"),
    ],
)
def test_latex_becomes_unicode(source, text):
    assert latex.typeset(source) == text

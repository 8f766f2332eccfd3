"""PubMed's XML, from its E-utilities or its baseline files, with the lists of references."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from fuzzyjax.data.files import xml_text
from fuzzyjax.data.files.decoding import File
from fuzzyjax.data.files.xml_text import text_of
from fuzzyjax.data.readers import publication
from fuzzyjax.data.readers.library import Item
from fuzzyjax.data.readers.publication import Publication
from fuzzyjax.data.readers.records import Source, Workspace
from fuzzyjax.data.readers.references import parts
from fuzzyjax.data.readers.references.lists import References

_RECORDS = ("PubmedArticle", "PubmedBookArticle")
# The paths to each field, best first. Cited articles have ids too, so no path to one has "//".
_SINGLE = {
    "pmid": ("*/PMID",),
    "title": (".//ArticleTitle", ".//VernacularTitle", ".//BookTitle"),
    "year": (".//PubDate/Year", ".//PubDate/MedlineDate", ".//ArticleDate/Year"),
    "journal": (".//Journal/Title", ".//MedlineTA", ".//BookTitle"),
    "abbreviation": (".//MedlineTA", ".//ISOAbbreviation"),
    "doi": ("*/ArticleIdList/ArticleId[@IdType='doi']", ".//ELocationID[@EIdType='doi']"),
    "volume": (".//JournalIssue/Volume",),
    "page": (".//Pagination/StartPage", ".//Pagination/MedlinePgn"),
}
_LISTED = {
    "abstract": (".//Abstract/AbstractText", ".//OtherAbstract/AbstractText"),
    "keywords": (".//Keyword", ".//MeshHeading/DescriptorName"),
    "addresses": (".//Affiliation",),
    "language": (".//Language",),
    "type": (".//PublicationType",),
}


def recognises(file: File) -> bool:
    return xml_text.root(file) in ("PubmedArticleSet", "PubmedBookArticleSet", *_RECORDS)


def read(source: Source, _: Workspace) -> Iterator[Item]:
    """Yields the articles of a file, of which only one at a time is held as XML."""
    number = 0
    for element, _around in xml_text.elements(source.file, "download the records again"):
        if element.tag in _RECORDS:
            number += 1
            yield _publication(element, f"{source.file.name}, record {number}")
            element.clear()


def _publication(record: Element, place: str) -> Publication:
    found = {
        field: next(filter(None, (text_of(record.find(path)) for path in paths)), "")
        for field, paths in _SINGLE.items()
    }
    for field, paths in _LISTED.items():
        items = next(filter(None, map(record.findall, paths)), [])
        found[field] = (" " if field == "abstract" else "; ").join(map(text_of, items))
    lists = (x for x in record.iter("AuthorList") if x.get("Type") != "editors")
    found["authors"] = "".join(f"{_name(author)};" for listed in lists for author in listed)
    fields = {field: text for field, text in (found | {"id": found["pmid"]}).items() if text}
    references = References(list(_references(record)), parts.parse)
    return publication.make(publication.PUBMED, fields, place, references)


def _name(author: Element) -> str:
    names = (text_of(author.find(tag)) for tag in ("LastName", "ForeName", "CollectiveName"))
    return ", ".join(filter(None, names))


def _references(record: Element) -> Iterator[str]:
    for reference in record.iter("Reference"):
        ids = {x.get("IdType"): text_of(x) for x in reference.iter("ArticleId")}
        pmid = f"pmid:{ids['pubmed']}" if ids.get("pubmed") else ""
        yield parts.join(id=pmid, doi=ids.get("doi", ""), text=text_of(reference.find("Citation")))
    # Until 2018, references stood among the comments.
    for cited in record.iterfind(".//CommentsCorrections[@RefType='Cites']/PMID"):
        yield parts.join(id=f"pmid:{text_of(cited)}")

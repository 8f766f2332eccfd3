"""The one table of what each source calls the fields of an article.

To read another source, add a row. Names are compared without letter case, accents, spaces and
punctuation, so they are written here as one word each. An earlier name is preferred to a later.
"""
# ruff: noqa: RUF001

from fuzzyjax.data.files.layout import plain

# For each field, its names.
Names = dict[str, list[str]]


def row(**fields: str) -> Names:
    """Splits each field's names, and writes them as `layout.plain` does."""
    return {field: [plain(name) for name in text.split()] for field, text in fields.items()}


def joined(*rows: Names) -> Names:
    """For each field, the names of all the rows, in their order."""
    fields = dict.fromkeys(field for names in rows for field in names)
    return {x: list(dict.fromkeys(name for r in rows for name in r.get(x, ()))) for x in fields}


_WORDS = {
    "Plain English": row(
        id="id paperid articleid workid nodeid node",
        title="title titles articletitle documenttitle papertitle worktitle",
        year="year publicationyear pubyear yearpublished yearofpublication",
        authors="authors author authornames",
        journal="journal sourcetitle venue journaltitle journalname",
        abstract="abstract abstracts abstracttext",
        keywords="keywords authorkeywords keyword",
        doi="doi dois",
        pmid="pmid pubmedid",
        cited_by="citedbycount citationcount timescited citationscount numcitations",
        institutions="institutions institution",
        countries="countries country",
        addresses="affiliations affiliation authoraffiliations",
        language="language",
        type="type documenttype publicationtype contenttype",
        categories="categories category",
        retracted="retracted isretracted",
        volume="volume",
        page="pagestart startpage firstpage pagination pages page",
        article_number="articlenumber",
        references="references citedreferences refs referenceids",
        num_references="referencecount referencescount",
        link="link url",
    ),
    "Web of Science": row(id="ut", categories="woscategories"),
    "OpenAlex": row(
        id="openalexid",
        title="displayname",
        authors="authorshipsauthordisplayname authorshipsrawauthorname",
        journal="primarylocationsourcedisplayname hostvenuedisplayname",
        keywords="keywordsdisplayname",
        institutions="authorshipsinstitutionsdisplayname",
        countries="authorshipscountries",
        xpac="isxpac xpac",
    ),
    "Scopus": row(
        id="eid",
        keywords="indexkeywords",
        language="languageoforiginaldocument",
        abbreviation="abbreviatedsourcetitle",
        article_number="artno",
    ),
    "Lens": row(id="lensid", authors="author/s", cited_by="citingworkscount", keywords="meshterms"),
    "Dimensions": row(
        id="publicationid",
        journal="sourcetitleanthologytitle",
        institutions="researchorganizationsstandardized",
        countries="countryofstandardizedresearchorganization countryofresearchorganization",
    ),
    "PubMed and Europe PMC": row(
        journal="journalbook", authors="authorstring", year="firstpublicationdate"
    ),
    "Springer and IEEE": row(
        title="itemtitle",
        journal="publicationtitle",
        doi="itemdoi",
        volume="journalvolume",
        cited_by="articlecitationcount",
        keywords="ieeeterms",
    ),
    "Zotero": row(
        key="key citationkey", abstract="abstractnote", keywords="manualtags", type="itemtype"
    ),
    "RefWorks": row(
        key="referenceid refid",
        title="titleprimary primarytitle",
        authors="authorsprimary primaryauthors",
        journal="periodicalfull periodical",
        abbreviation="periodicalabbrev",
        type="referencetype",
    ),
    "EndNote and JabRef": row(
        key="recordnumber bibtexkey",
        journal="secondarytitle journalsecondarytitle booktitle",
        addresses="authoraddress",
    ),
    "rispy": row(authors="firstauthors", journal="alternatetitle3"),
    "Covidence and Rayyan": row(key="covidence", year="publishedyear"),
    "Publish or Perish": row(link="articleurl"),
    "EBSCO, Embase and ProQuest": row(
        authors="contributors",
        journal="pubtitle",
        year="publicationdate pubdate coverdate dateofpublication",
        pmid="medlinepmid",
        keywords="subjects subjectterms",
    ),
    "Crossref and CSL": row(
        journal="containertitle",
        abbreviation="shortcontainertitle containertitleshort",
        year="issued published publishedprint publishedonline",
        cited_by="isreferencedbycount",
        references="reference",
    ),
    "Semantic Scholar and AMiner": row(
        id="corpusid",
        abstract="paperabstract",
        cited_by="ncitation",
        references="outcitations",
        categories="fieldsofstudy",
    ),
    "Chinese": row(
        title="文献标题 标题 题名 篇名 题目 论文题目 论文标题 文獻標題 標題 題名",
        year="年份 年 出版年 发表年份 发表时间 出版日期",
        authors="作者",
        journal="来源出版物名称 文献来源 期刊 刊名 期刊名称 來源出版物名稱 來源出版物",
        abstract="摘要",
        keywords="作者关键字 关键词 关键字 索引关键字 作者關鍵字 關鍵詞 關鍵字 索引關鍵字",
        cited_by="施引文献 被引频次 被引次数 被引 被引用文獻 被引用次數",
        institutions="单位 机构 作者单位",
        addresses="归属机构 機構",
        language="原始文献语言 原始文獻語言",
        type="文献类型 文獻類型",
        volume="卷",
        page="起始页码 页码 起始頁碼",
        article_number="论文编号 論文編號",
        references="参考文献 參考文獻",
        link="链接 网址 連結",
    ),
    "Japanese": row(
        title="タイトル 文献タイトル 論文タイトル 論文名 表題",
        year="出版年 発行年",
        authors="著者名 著者",
        journal="出版物名 雑誌名 収録刊行物",
        abstract="抄録 要旨",
        keywords="著者キーワード キーワード 索引キーワード",
        cited_by="被引用数",
        addresses="著者所属機関 所属機関",
        type="文献タイプ",
        volume="巻",
        page="開始ページ",
        link="リンク",
    ),
    "Korean": row(
        title="제목 논문명 논문제목",
        year="발행연도 발행년도 연도",
        authors="저자 저자명",
        journal="학술지명",
        abstract="초록",
        keywords="키워드 주제어",
    ),
    "Russian": row(
        title="название названиедокумента названиестатьи заглавие заголовок",
        year="год годпубликации годиздания",
        authors="авторы автор",
        journal="названиеисточника журнал",
        abstract="краткоеописание аннотация реферат",
        keywords="ключевыесловаавтора ключевыеслова ключевыесловауказателя",
        cited_by="цитирования",
        addresses="организации",
        language="языкоригинальногодокумента",
        type="типдокумента",
        volume="том",
        page="страницаначала",
        article_number="статья№",
        references="пристатейныессылки",
        link="ссылка",
    ),
    "Spanish and Portuguese": row(
        title="título títulodeldocumento títulodelartículo títulododocumento títulodoartigo",
        year="año añodepublicación anodepublicação",
        authors="autores autor",
        journal="títulodelafuente títulodafonte revista periódico",
        abstract="resumen resumo",
        keywords="palabrasclave palabrasclavedelautor palavraschave palavraschavedoautor",
        cited_by="citadopor citas citações",
        addresses="afiliaciones afiliações",
        language="idioma",
        type="tipodedocumento",
        volume="volumen",
        references="referencias",
        link="enlace",
    ),
    "French and Italian": row(
        title="titre titredudocument titredelarticle titolo",
        year="année annéedepublication anno annodipubblicazione",
        authors="auteurs auteur autori autore",
        journal="revue titredelasource titredelarevue rivista",
        abstract="résumé riassunto",
        keywords="motsclés motsclefs parolechiave",
    ),
    "German, Dutch and Nordic": row(
        title="titel tittel otsikko",
        year="jahr erscheinungsjahr publikationsjahr jaar år vuosi",
        authors="autoren verfasser författare forfatter tekijät",
        journal="zeitschrift tijdschrift tidskrift tidsskrift",
        abstract="zusammenfassung kurzfassung samenvatting sammanfattning tiivistelmä",
        keywords="schlagwörter schlagworte schlüsselwörter stichwörter trefwoorden nyckelord",
        language="sprache",
    ),
    "Polish, Czech, Turkish and Indonesian": row(
        title="tytuł název başlık judul",
        year="rok yıl tahun",
        authors="autorzy autoři yazarlar yazar penulis",
        journal="czasopismo časopis dergi jurnal",
        abstract="streszczenie abstrakt özet abstrak",
        keywords="słowakluczowe klíčováslova anahtarkelimeler katakunci",
    ),
}
# These can mean other things, so they count only where no column has a better name.
VAGUE = row(
    title="label name",
    year="date datum fecha data",
    authors="authorfullnames creator creators",
    journal="source publication fuente fonte quelle источник 来源",
    abstract="text summary description",
    keywords="tags",
    cited_by="citedby cites citations cited",
    references="cites cited",
)
WORDS = joined(*_WORDS.values())
NAMES = joined(WORDS, VAGUE)

# Tags mean something only in their own format, or in a table that is headed by them.
# Web of Science's row also has the names that its exports for Excel and BibTeX give its tags.
WOS = row(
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
PUBMED = row(
    id="pmid",
    pmid="pmid",
    title="ti bti tt",
    year="dp",
    authors="fau au cn",
    journal="jt ta",
    abbreviation="ta",
    abstract="ab oab",
    keywords="ot mh",
    doi="lid aid",
    addresses="ad",
    language="la",
    type="pt",
    volume="vi",
    page="pg",
)
RIS = row(
    key="id",
    title="ti t1 ct bt tt",
    year="py y1 da c6 yr",
    authors="au a1",
    journal="jf t2 jo ja c3",
    abbreviation="j9 j2",
    abstract="ab n2",
    keywords="kw",
    doi="do di l3 m3",
    addresses="ad",
    language="la",
    type="m3",
    volume="vl",
    page="sp",
    article_number="c7",
    link="ur l2 lk",
)
REFWORKS = row(
    title="t1",
    year="yr fd",
    authors="a1",
    journal="jf jo t2",
    abstract="ab",
    keywords="k1",
    doi="do",
    pmid="pmid",
    addresses="ad",
    language="la",
    type="rt",
    volume="vo",
    page="sp",
    link="ul lk",
)
OVID = row(
    title="ti",
    year="yr dp so",
    authors="fa au",
    journal="jn nj so",
    abstract="ab",
    keywords="kw mh",
    doi="do di",
    pmid="pm",
    addresses="in",
    language="lg",
    type="pt",
)
ENDNOTE = row(
    title="t",
    year="d 8",
    authors="a",
    journal="j b",
    abstract="x",
    keywords="k",
    doi="r",
    language="g",
    type="0",
    volume="v",
    page="p",
    link="u",
)
BIBTEX = row(
    title="title",
    year="year date",
    authors="author",
    journal="journal journaltitle booktitle",
    abbreviation="abbrevsourcetitle shortjournal",
    abstract="abstract",
    keywords="keywords authorkeywords keyword",
    doi="doi",
    pmid="pmid pubmedid",
    addresses="affiliations affiliation",
    language="language langid",
    type="documenttype type",
    volume="volume",
    page="pages",
    article_number="artnumber articlenumber articleno",
    references="references refs cites",
    link="url link",
)
# For a table that is headed by tags.
TAGS = joined(PUBMED, WOS, RIS, REFWORKS, OVID)

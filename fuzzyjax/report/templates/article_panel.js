// An article as a short card, and as a panel that says why it has each membership.
const LEAST_SHOWN_SHARE = 0.005;
// The reasons for a membership below this are folded away, and get no lines on the map.
const LEAST_OPEN_SHARE = 0.1;
const RELATION_PHRASES = {
  cites: "It cites",
  "cited by": "It is cited by",
  linked: "It is linked to",
  "shares references": "It shares references with",
  "cited together": "It is cited together with",
  "similar words": "Its words are like those of",
};
const ROLE_NOTES = {
  outlier: "An outlier: it fits none of the clusters, so these memberships say little.",
  bridge: "A bridge: it belongs to two clusters at once, and fits them well.",
};
const ABOUT_TYPICALITY = "how well it fits its clusters. Most articles are near 0.5.";

/** The nodes that name an article: its title, origin and counts. */
function articleHead(i) {
  const cited = articles.cited_by?.[i];
  const facts = joined(
    articles.title?.[i] && !doiOf(i) && articles.id[i],
    counted(articles.connections[i], "connection"),
    cited && counted(Number(cited), "citation"),
    Number.isFinite(articles.impact?.[i]) && `impact ${articles.impact[i].toFixed(1)}`,
    remarkOn(i),
  );
  const lines = [byline(i), doiLink(i), facts].map((line) => element("small", "", line));
  const reason = !isPlaced(i) && `Not placed: ${data.reasons[articles.reason[i]]}`;
  return [element("strong", "", nameOf(i)), ...lines, reason];
}

/** An article's memberships at `level` that are worth showing, as [cluster, share]. */
const shownShares = (level, i) =>
  pairs(articles.shares[level][i]).filter(([, share], n) => !n || share >= LEAST_SHOWN_SHARE);

function shareLine(level, k, share) {
  const amount = element("b", "", percent(share));
  return element("span", "share", dot(level, k), amount, `in ${clusterName(level, k)}`);
}

function articleCard(level, i) {
  const shares = shownShares(level, i).map(([k, share]) => shareLine(level, k, share));
  return element("div", "article", ...articleHead(i), ...shares);
}

const isMajor = (i, k) =>
  k === strongest(FINEST, i) || membership(FINEST, k, i) >= LEAST_OPEN_SHARE;

/** The articles that explain an article's major memberships. */
const relatedTo = (i) =>
  (data.why[i] ?? [])
    .filter(([k]) => isMajor(i, k))
    .flatMap(([, , links]) => pairs(links).map(([other]) => other));

/** The lines that say why an article is in one of the finest clusters. */
function reasonLines(i, k, pin) {
  const [, terms, links = []] = data.why[i]?.find(([cluster]) => cluster === k) ?? [];
  const byRelation = data.relations.flatMap((relation, code) => {
    const names = pairs(links)
      .filter((link) => link[1] === code)
      .map(([other]) => button("plain", () => pin(other), shortened(nameOf(other), 90)));
    const phrase = element("em", "", RELATION_PHRASES[relation] ?? relation);
    return names.length ? element("li", "", phrase, ...names) : [];
  });
  if (!terms) return byRelation;
  return [element("li", "terms", element("em", "", "Its words: "), terms), ...byRelation];
}

/** `pin(article)` opens the panel of another. */
function articlePanel(i, pin) {
  const explained = ([k, share]) => {
    const [line, reasons] = [shareLine(FINEST, k, share), reasonLines(i, k, pin)];
    if (!reasons.length) return [line];
    const why = element("ul", "why", ...reasons);
    const folded = () => element("details", "", element("summary", "", "why"), why);
    return [line, isMajor(i, k) ? why : folded()];
  };
  const coarser = data.levels
    .slice(0, -1)
    .flatMap((_, level) => [
      element("h4", "", `Level ${level + 1}`),
      ...shownShares(level, i).map(([k, share]) => shareLine(level, k, share)),
    ]);
  const isExplained = data.why[i]?.length > 0;
  const remarks = [
    ROLE_NOTES[roleOf(i)],
    !data.map.circles[i] && "It is not in the sample on the map.",
    !isExplained && "For the reasons, run fuzzyjax explain with this folder and the article’s id.",
  ];
  const placement = [
    ...remarks.filter(Boolean).map((remark) => element("p", "role", remark)),
    element("h4", "", isExplained ? "Where it belongs, and why" : "Where it belongs"),
    ...shownShares(FINEST, i).flatMap(explained),
    ...coarser,
    element("h4", "", `Typicality ${articles.typicality[i]?.toFixed(2)}: ${ABOUT_TYPICALITY}`),
  ];
  return element("div", "article", ...articleHead(i), ...(isPlaced(i) ? placement : []));
}

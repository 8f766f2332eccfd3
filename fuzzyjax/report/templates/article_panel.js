// An article as a short card, and as a panel that says why it has each membership.
const LEAST_SHOWN_SHARE = 0.005;
const ROLE_NOTES = {
  outlier: "An outlier: it fits none of the clusters, so these memberships say little.",
  bridge: "A bridge: it belongs to two clusters at once, and fits them well.",
};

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
  return element("span", "share", dot(level, k), amount, clusterName(level, k));
}

function articleCard(level, i) {
  const shares = shownShares(level, i).map(([k, share]) => shareLine(level, k, share));
  return element("div", "article", ...articleHead(i), ...shares);
}

/** The reasons for one of an article's finest memberships: {terms, links: [[article, relation]]}. */
function reasonsFor(i, k) {
  const [, terms, links = []] = data.why[i]?.find(([cluster]) => cluster === k) ?? [];
  return { terms, links: pairs(links) };
}

/** The articles that explain any of an article's memberships. */
const relatedTo = (i) => (data.why[i] ?? []).flatMap(([, , x]) => pairs(x).map(([other]) => other));

/** `pin(article)` opens the panel of another. */
function articlePanel(i, pin) {
  const explained = ([k, share]) => {
    const { terms, links } = reasonsFor(i, k);
    const linked = links.map(([other, relation]) => {
      const name = button("plain title", () => pin(other), shortened(nameOf(other), 90));
      return element("li", "", element("em", "", `${data.relations[relation]} `), name);
    });
    const words = terms ? element("li", "terms", element("em", "", "Its words: "), terms) : false;
    return [shareLine(FINEST, k, share), element("ul", "why", words, ...linked)];
  };
  const coarser = data.levels
    .slice(0, -1)
    .flatMap((_, level) => [
      isPlaced(i) && element("h4", "", `Level ${level + 1}`),
      ...shownShares(level, i).map(([k, share]) => shareLine(level, k, share)),
    ]);
  const isOffMap = isPlaced(i) && !data.map.circles[i];
  const hint = "For its reasons, run fuzzyjax explain with this folder and the article’s id.";
  return element(
    "div",
    "article",
    ...articleHead(i),
    ROLE_NOTES[roleOf(i)] && element("p", "role", ROLE_NOTES[roleOf(i)]),
    isOffMap && element("p", "role", `It is not in the sample on the map. ${hint}`),
    isPlaced(i) &&
      element("h4", "", data.why[i]?.length ? "Where it belongs, and why" : "Where it belongs"),
    ...shownShares(FINEST, i).flatMap(explained),
    ...coarser,
  );
}

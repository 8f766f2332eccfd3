// The sets of articles that can be listed. Each has:
//   name        of its CSV file
//   members     the articles
//   level       at which its clusters are shown
//   clusters    the none, one or two whose memberships get a column
//   heading     the nodes above the list
//   order       the order to begin with, if any
//   opacity     how strongly the map draws each article, if not by whether it is a member
const noteLine = (...parts) => element("p", "note", ...parts);

/** The command that edits clusters, run in the folder of this page. */
function editCommand(level, flag, clusters) {
  const numbers = clusters.map((k) => k + 1).sort((a, b) => a - b);
  const atLevel = FINEST ? ` --level=${level + 1}` : "";
  return element("code", "", `fuzzyjax edit . --${flag}=${numbers}${atLevel} --out=../edited`);
}

/** The articles that are strongest in a cluster. `actions` is that of `ReadingList`. */
function clusterSelection(level, k, actions) {
  const { stability, caution, terms, near, growth, trend, size } = data.levels[level][k];
  const partners = pairs(near).map(([other]) =>
    button(
      "plain",
      () => actions.choose(level, [k, other]),
      dot(level, other),
      shortName(level, other),
    ),
  );
  const facts = joined(
    growth && `${trend[0].toUpperCase()}${trend.slice(1)} (${signed(growth[0])} a year)`,
    stability !== undefined && `Stability ${stability.toFixed(2)}`,
    caution,
    terms,
  );
  const opener =
    level < FINEST && button("plain", () => actions.open(level, k), "Open its clusters ›");
  return {
    ...aboutClusters(
      level,
      [k],
      [
        noteLine(facts),
        noteLine(partners.length > 0 && "Articles shared with: ", ...partners),
        noteLine(
          opener,
          "To split it, run this in the page’s folder: ",
          editCommand(level, "split", [k]),
        ),
      ],
    ),
    members: everyArticle.filter((i) => strongest(level, i) === k),
    size,
    opacity: (i) => Math.min(Math.max(1.5 * magnified(level, k, i), FAINT), 1),
  };
}

/** The articles that two clusters share. */
function pairSelection(level, clusters) {
  const isShared = (i) => {
    if (!isPlaced(i) || isWeak(i)) return false;
    const least = data.sharedRatio * magnified(level, strongest(level, i), i);
    return clusters.every((k) => magnified(level, k, i) >= least);
  };
  const lines = [
    noteLine("Articles in which each of the two has at least a third of the strongest membership."),
    noteLine(
      "To merge the two, run this in the page’s folder: ",
      editCommand(level, "merge", clusters),
    ),
  ];
  const members = everyArticle.filter(isShared);
  return { ...aboutClusters(level, clusters, lines), members, noun: "shared article" };
}

function aboutClusters(level, clusters, lines) {
  const names = clusters.map((k) => element("h3", "", dot(level, k), clusterName(level, k)));
  const numbers = clusters.map((k) => k + 1).join("_and_");
  const name = `${FINEST ? `level_${level + 1}_` : ""}cluster_${numbers}`;
  return { name, level, clusters, heading: [...names, ...lines], order: "membership" };
}

/** The articles of a region of the map, under a count of their clusters. */
function regionSelection(level, members) {
  const counts = new Map();
  for (const k of members.filter((i) => period.holds(i)).map((i) => strongest(level, i))) {
    counts.set(k, (counts.get(k) ?? 0) + 1);
  }
  const parts = [...counts]
    .sort((a, b) => b[1] - a[1])
    .slice(0, 6)
    .map(([k, n]) => element("span", "part", dot(level, k), `${shortName(level, k)} (${n})`));
  const sampled = data.map.isSample && " Only the articles that the map shows are listed.";
  const heading = [element("h3", "", "The selected region"), noteLine(...parts, sampled)];
  return { name: "region", level, clusters: [], members, heading };
}

const LISTS = {
  outliers: {
    title: "Outliers",
    note: "These fit none of the clusters, so their memberships say little. The least typical come first.",
    holds: (i) => roleOf(i) === "outlier",
    order: "typicality",
  },
  bridges: {
    title: "Bridges",
    note: "These belong to two clusters at once, and fit them well.",
    holds: (i) => roleOf(i) === "bridge",
    order: "bridgeScore",
  },
  impact: {
    title: "The most cited for their year and topics",
    note: "At least twice as cited as the average article of the same year and topics in your input.",
    holds: (i) => articles.impact[i] >= 2,
    order: "impact",
  },
};

/** One of `LISTS`. */
function namedSelection(name) {
  const { title, note, holds, order } = LISTS[name];
  const heading = [element("h3", "", title), noteLine(note)];
  return { name, level: 0, clusters: [], members: everyArticle.filter(holds), heading, order };
}

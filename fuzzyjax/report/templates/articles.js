// Facts about articles and clusters. An article is its place in `data.articles`. A cluster is its
// level and its place in that level, both from 0.
const articles = data.articles;
const everyArticle = [...articles.id.keys()];
const FINEST = data.levels.length - 1;

const clusterName = (level, k) => `${k + 1} ${data.levels[level][k].label}`;
const shortName = (level, k) => `${k + 1} ${data.levels[level][k].tag}`;
const colourOf = (level, k) => data.levels[level][k].colour;
const nameOf = (i) => articles.title?.[i] || articles.id[i];
const doiOf = (i) => (articles.doi?.[i] === 1 ? articles.id[i] : (articles.doi?.[i] ?? ""));
const yearOf = (i) => (articles.year?.[i] ? Number(articles.year[i]) : undefined);
const strongest = (level, i) => articles.shares[level][i][0];
const isPlaced = (i) => articles.reason[i] < 0;
const roleOf = (i) => data.roles[articles.role[i]] ?? "";
const isByTextAlone = (i) => data.textIsWeak && Boolean(articles.byText?.[i]);

/** Whether an article's memberships are too uncertain to call it central or shared. */
const isWeak = (i) => isByTextAlone(i) || roleOf(i) === "outlier";

/** What sets an article apart from most, if anything. */
const remarkOn = (i) =>
  joined(roleOf(i) !== "core" && roleOf(i), isByTextAlone(i) && "placed by its text");

function trendMark(trend) {
  const mark = element("abbr", trend, trend === "emerging" ? "▲" : "▼");
  return Object.assign(mark, { title: trend });
}

const dot = (level, k) => coloured(element("i", "dot"), colourOf(level, k));

function membership(level, k, i) {
  const flat = articles.shares[level][i];
  for (let n = 0; n < flat.length; n += 2) if (flat[n] === k) return flat[n + 1];
  return 0;
}

/** A membership as the pictures show it, which differs only if memberships are nearly uniform. */
function magnified(level, k, i) {
  const uniform = 1 / data.levels[level].length;
  return Math.max(uniform + data.gain * (membership(level, k, i) - uniform), 0);
}

function doiLink(i) {
  const doi = doiOf(i);
  if (!doi) return undefined;
  const href = `https://doi.org/${encodeURIComponent(doi).replaceAll("%2F", "/")}`;
  return Object.assign(element("a", "", doi), { href, target: "_blank", rel: "noreferrer" });
}

const byline = (i) => joined(articles.authors?.[i], articles.journal?.[i], articles.year?.[i]);

let searchedTexts;

/** The articles that have every word of `query`: exact matches, then the best connected. */
function searchArticles(query) {
  const words = query
    .replace(/(https?:\/\/)?(dx\.)?doi\.org\/|^doi:/, "")
    .trim()
    .split(/\s+/);
  searchedTexts ??= everyArticle.map((i) =>
    fold(joined(articles.id[i], nameOf(i), byline(i), doiOf(i))),
  );
  const hits = everyArticle.filter((i) => words.every((word) => searchedTexts[i].includes(word)));
  const isExact = (i) =>
    [articles.id[i], nameOf(i), doiOf(i)].some((x) => fold(x) === words.join(" "));
  const ranks = new Map(
    hits.map((i) => [i, isExact(i) ? Number.MAX_VALUE : articles.connections[i]]),
  );
  return hits.sort((i, j) => ranks.get(j) - ranks.get(i));
}

/** The clusters of any level, as [level, place], whose number and label have every word. */
function searchClusters(query) {
  const words = query.split(/\s+/);
  const isHit = (level, k) => {
    const name = fold(data.levels[level][k].label);
    return words.every((word) => name.includes(word) || word === `${k + 1}`);
  };
  return data.levels.flatMap((clusters, level) =>
    [...clusters.keys()].filter((k) => isHit(level, k)).map((k) => [level, k]),
  );
}

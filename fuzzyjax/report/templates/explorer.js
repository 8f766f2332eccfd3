// Joins the map, the legend, the search and the reading list.
const [search, found, legend] = ["search", "found", "legend"].map(byId);
const [LEGEND_STEP, FOUND_STEP, MAX_FOUND_CLUSTERS] = [100, 40, 5];
const atlas = new ArticleMap(byId("map"));
const actions = { choose: chooseClusters, open: openCluster, pin: pinArticle };
const reading = new ReadingList(actions);
/** The legend lists the children of this cluster. Level -1 stands above the top. */
let opened = { level: -1, k: 0 };

const parentOf = (level, k) => data.levels[level][k].parent ?? 0;

/** Zooms to a cluster and lists its children or, given level -1, goes back to the whole map. */
function openCluster(level, k) {
  listChildren(level, k);
  atlas.leastLevel = level + 1;
  atlas.fit(level < 0 ? [] : everyArticle.filter((i) => strongest(level, i) === k));
  select(null);
}

function listChildren(level, k) {
  opened = { level, k };
  const clusters = data.levels[level + 1];
  const children = [...clusters.keys()].filter((child) => parentOf(level + 1, child) === k);
  const largest = Math.max(...children.map((child) => clusters[child].size), 1);
  const entries = element("div", "");
  const more = inSteps(entries, children, (x) => legendEntry(level + 1, x, largest), LEGEND_STEP);
  legend.replaceChildren(entries, more);
  legend.scrollTop = 0;
  byId("trail").hidden = level < 0;
  byId("trail").replaceChildren(...trail(level, k));
}

/** Buttons that lead back, from the top level down to a cluster. */
function trail(level, k) {
  if (level < 0) return [button("plain", () => openCluster(-1, 0), "All clusters")];
  const here = button("plain", () => openCluster(level, k), shortName(level, k));
  return [...trail(level - 1, parentOf(level, k)), " › ", here];
}

function legendEntry(level, k, largest) {
  const { label, size, caution, warn, trend } = data.levels[level][k];
  const choice = button(
    "choice",
    () => toggleCluster(level, k),
    element("b", "", `${k + 1}`),
    element("span", "", label),
    element("small", "", trend && trend !== "steady" && trendMark(trend), count(size)),
    coloured(element("i", ""), colourOf(level, k), size / largest),
    warn && element("small", "caution", caution),
  );
  choice.dataset.cluster = k;
  choice.ariaPressed = chosenAt(level).includes(k);
  const opener = button("open", () => openCluster(level, k), "›");
  opener.ariaLabel = opener.title = `Open cluster ${k + 1}`;
  return element("div", "entry", choice, level < FINEST && opener);
}

const chosenAt = (level) => (reading.selection?.level === level ? reading.selection.clusters : []);

/** A second cluster joins the first, and a third starts anew. */
function toggleCluster(level, k) {
  const others = chosenAt(level).filter((other) => other !== k);
  if (others.length < chosenAt(level).length) chooseClusters(level, others);
  else chooseClusters(level, others.length === 1 ? [...others, k] : [k]);
}

/** Lists and highlights the articles of no, one or two clusters, beside the first's siblings. */
function chooseClusters(level, clusters) {
  if (!clusters.length) return select(null);
  const parent = parentOf(level, clusters[0]);
  if (opened.level !== level - 1 || opened.k !== parent) {
    const isLabelled = (k) => atlas.labels.some(({ anchor }) => anchor.cluster === k);
    if (atlas.level === level && isLabelled(clusters[0])) listChildren(level - 1, parent);
    else openCluster(level - 1, parent);
  }
  const [k, second] = clusters;
  select(
    second === undefined ? clusterSelection(level, k, actions) : pairSelection(level, clusters),
  );
}

/** Lists and highlights one of the sets in selections.js, or none. */
function select(selection) {
  if (selection?.name !== "region") atlas.region = [];
  reading.show(selection);
  for (const choice of legend.querySelectorAll(".choice")) {
    choice.ariaPressed = chosenAt(opened.level + 1).includes(Number(choice.dataset.cluster));
  }
  closeFound();
}

function listRegion() {
  const members = atlas.inRegion();
  select(members.length ? regionSelection(atlas.level, members) : null);
}

function highlight(members) {
  const isMember = new Set(members);
  return (i) => (isMember.has(i) ? 1 : FAINT);
}

/** Brings back the legend, and the highlight of what is listed. */
function closeFound() {
  const { selection } = reading;
  search.value = "";
  [found.hidden, legend.hidden] = [true, false];
  atlas.opacity = selection && (selection.opacity ?? highlight(selection.members));
  markArticle(-1);
}

function markArticle(i) {
  Object.assign(atlas, { chosen: i, related: i < 0 ? [] : relatedTo(i) }).draw();
}

/** Shows some nodes in place of the legend. */
function showFound(...nodes) {
  found.replaceChildren(...nodes);
  [found.hidden, legend.hidden, found.scrollTop] = [false, true, 0];
}

/** Opens the panel of an article, or closes it if given -1. */
function pinArticle(i) {
  closeFound();
  if (i < 0) return;
  const back = noteLine(button("plain", closeFound, "‹ Back to the clusters"));
  showFound(back, articlePanel(i, pinArticle));
  atlas.reveal(i);
  markArticle(i);
  byId("explorer").scrollIntoView({ block: "nearest" });
}

/** A search result, which marks its dot when pointed at and opens its panel when clicked. */
function foundCard(i) {
  return Object.assign(articleCard(atlas.level, i), {
    tabIndex: 0,
    onmouseenter: () => markArticle(i),
    onfocus: () => markArticle(i),
    onclick: (event) => void (event.target.href || pinArticle(i)),
    onkeydown: (event) => void (event.key === "Enter" && !event.target.href && pinArticle(i)),
  });
}

search.oninput = () => {
  const query = fold(search.value).trim();
  if (!query) return search.value || closeFound();
  const hits = searchArticles(query);
  const clusters = searchClusters(query)
    .slice(0, MAX_FOUND_CLUSTERS)
    .map(([level, k]) => {
      const name = `${FINEST ? `Level ${level + 1}, cluster` : "Cluster"} ${clusterName(level, k)}`;
      return noteLine(button("plain", () => chooseClusters(level, [k]), dot(level, k), name));
    });
  const among = data.partial ? ` among the ${count(everyArticle.length)} in this page` : "";
  const cards = element("div", "hits");
  const more = inSteps(cards, hits, foundCard, FOUND_STEP);
  showFound(...clusters, noteLine(`${count(hits.length)} found${among}`), cards, more);
  atlas.opacity = highlight(hits);
  markArticle(hits.length === 1 ? hits[0] : -1);
};

document.addEventListener("click", ({ target }) => {
  const link = target.closest("[data-article], [data-clusters], [data-list]");
  const { article, clusters, level = 0, list } = link?.dataset ?? {};
  if (article) pinArticle(Number(article));
  if (clusters) chooseClusters(Number(level), clusters.split(" ").map(Number));
  if (list) select(namedSelection(list));
});

listenToPointer(atlas, { pin: pinArticle, toggle: toggleCluster, listRegion });
period.onchange = () => {
  if (reading.selection?.name === "region") listRegion();
  else reading.fill();
  atlas.draw();
};
byId("colour-by").onchange = () => {
  Object.assign(atlas, { colouring: COLOURINGS[byId("colour-by").value]() }).draw();
};
byId("zoom-in").onclick = () => atlas.zoom(1.5);
byId("zoom-out").onclick = () => atlas.zoom(1 / 1.5);
byId("zoom-reset").onclick = () => {
  period.reset();
  openCluster(-1, 0);
};
byId("map-svg").onclick = () => downloadSvg("map_view", atlas.toSvg());
byId("reading-close").onclick = () => select(null);

openCluster(-1, 0);

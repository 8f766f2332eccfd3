// Joins the map, the legend, the search and the reading list.
const [tooltip, search, found, legend] = ["tooltip", "search", "found", "legend"].map(byId);
const [LEGEND_STEP, FOUND_STEP, MAX_FOUND_CLUSTERS, FAINT] = [100, 40, 5, 0.08];
const atlas = new ArticleMap(byId("map"));
const reading = new ReadingList({ choose: chooseClusters, open: openCluster, pin: pinArticle });
let chosenClusters = [];

/** Shows the map of the children of a cluster or, given level -1, that of the top level. */
function openCluster(level, k) {
  const map = data.maps[level + 1][k];
  const clusters = data.levels[level + 1];
  atlas.show(level + 1, map);
  const sizes = map.clusters.map((child) => clusters[child].size);
  const [largest, total] = [Math.max(...sizes, 1), sizes.reduce((a, b) => a + b, 0)];
  const entries = element("div", "");
  const more = inSteps(
    entries,
    map.clusters,
    (child) => legendEntry(level + 1, child, largest),
    LEGEND_STEP,
  );
  legend.replaceChildren(entries, more);
  legend.scrollTop = 0;
  const sample = `The map shows a sample of ${count(map.articles.length)} of the ${count(total)} placed articles.`;
  byId("sampled").textContent = map.articles.length < total ? sample : "";
  byId("trail").hidden = level < 0;
  byId("trail").replaceChildren(...trail(level, k));
  chooseClusters(level + 1, []);
}

/** Buttons that lead back, from the top level down to a cluster. */
function trail(level, k) {
  if (level < 0) return [button("plain", () => openCluster(-1, 0), "All clusters")];
  const { parent = 0, tag } = data.levels[level][k];
  return [
    ...trail(level - 1, parent),
    " › ",
    button("plain", () => openCluster(level, k), `${k + 1} ${tag}`),
  ];
}

function legendEntry(level, k, largest) {
  const { label, size, caution, warn } = data.levels[level][k];
  const choice = button(
    "choice",
    () => toggleCluster(k),
    element("b", "", `${k + 1}`),
    element("span", "", label),
    element("small", "", count(size)),
    coloured(element("i", ""), colourOf(level, k), size / largest),
    warn && element("small", "caution", caution),
  );
  choice.dataset.cluster = k;
  choice.ariaPressed = chosenClusters.includes(k);
  const opener = button("open", () => openCluster(level, k), "›");
  opener.ariaLabel = opener.title = `Open cluster ${k + 1}`;
  return element("div", "entry", choice, level < FINEST && opener);
}

/** A second cluster joins the first, and a third starts anew. */
function toggleCluster(k) {
  const others = chosenClusters.filter((other) => other !== k);
  if (others.length < chosenClusters.length) chooseClusters(atlas.level, others);
  else chooseClusters(atlas.level, others.length === 1 ? [...others, k] : [k]);
}

/** Lists and highlights the articles of no, one or two clusters, on the map of the first. */
function chooseClusters(level, clusters) {
  if (clusters.length && mapOf(level, clusters[0]) !== atlas.map) {
    openCluster(level - 1, data.levels[level][clusters[0]].parent ?? 0);
  }
  chosenClusters = clusters;
  for (const choice of legend.querySelectorAll(".choice")) {
    choice.ariaPressed = clusters.includes(Number(choice.dataset.cluster));
  }
  reading.show(level, clusters);
  closeFound();
}

/** Brings back the legend, and the highlight of the chosen clusters. */
function closeFound() {
  search.value = "";
  [found.hidden, legend.hidden] = [true, false];
  const shared = new Set(reading.listed);
  const byMembership = (i) =>
    Math.min(Math.max(1.5 * magnified(atlas.level, chosenClusters[0], i), FAINT), 1);
  atlas.opacity = [null, byMembership, (i) => (shared.has(i) ? 1 : FAINT)][chosenClusters.length];
  markArticle(-1);
}

function markArticle(i) {
  atlas.chosen = i;
  atlas.draw();
}

/** Lists articles in place of the legend, after the nodes of `heading`. */
function showFound(hits, ...heading) {
  const card = (i) => {
    const mark = () => markArticle(i);
    return Object.assign(articleCard(atlas.level, i), {
      tabIndex: 0,
      onmouseenter: mark,
      onfocus: mark,
    });
  };
  const cards = element("div", "");
  found.replaceChildren(...heading, cards, inSteps(cards, hits, card, FOUND_STEP));
  [found.hidden, legend.hidden, found.scrollTop] = [false, true, 0];
  markArticle(hits.length === 1 ? hits[0] : -1);
}

function pinArticle(i) {
  closeFound();
  if (i < 0) return;
  showFound([i], element("p", "note", button("plain", closeFound, "‹ Back to the clusters")));
  byId("explorer").scrollIntoView({ block: "nearest" });
}

search.oninput = () => {
  const query = fold(search.value).trim();
  if (!query) return search.value || closeFound();
  const hits = searchArticles(query);
  const clusters = searchClusters(query)
    .slice(0, MAX_FOUND_CLUSTERS)
    .map(([level, k]) => {
      const name = `${FINEST ? `Level ${level + 1}, cluster` : "Cluster"} ${clusterName(level, k)}`;
      return element(
        "p",
        "note",
        button("plain", () => chooseClusters(level, [k]), dot(level, k), name),
      );
    });
  const among = data.partial ? ` among the ${count(everyArticle.length)} in this page` : "";
  showFound(hits, ...clusters, element("p", "note", `${count(hits.length)} found${among}`));
  const isHit = new Set(hits);
  atlas.opacity = (i) => (isHit.has(i) ? 1 : FAINT);
};

for (const link of document.querySelectorAll("[data-article]")) {
  link.onclick = () => {
    if (atlas.level) openCluster(-1, 0);
    pinArticle(Number(link.dataset.article));
  };
}
for (const link of document.querySelectorAll("[data-clusters]")) {
  link.onclick = () => chooseClusters(0, link.dataset.clusters.split(" ").map(Number));
}

let dragged = 0;
atlas.canvas.onpointerdown = () => (dragged = 0);
atlas.canvas.onpointerleave = () => (tooltip.hidden = true);
atlas.canvas.onclick = (event) => dragged < 5 && pinArticle(atlas.at(event.offsetX, event.offsetY));
atlas.canvas.onpointermove = ({ buttons, offsetX: x, offsetY: y, movementX, movementY }) => {
  const i = buttons ? -1 : atlas.at(x, y);
  tooltip.hidden = i < 0;
  atlas.canvas.style.cursor = i < 0 ? "" : "pointer";
  if (buttons) {
    dragged += Math.hypot(movementX, movementY);
    atlas.pan(movementX, movementY);
  } else if (i >= 0) {
    tooltip.replaceChildren(articleCard(atlas.level, i));
    const beside = (at, size, room) =>
      Math.max(at + size + 16 > room ? at - size - 16 : at + 16, 0);
    tooltip.style.left = `${beside(x, tooltip.offsetWidth, atlas.canvas.clientWidth)}px`;
    tooltip.style.top = `${beside(y, tooltip.offsetHeight, atlas.canvas.clientHeight)}px`;
  }
};
// A plain wheel scrolls the page; a pinch arrives as a wheel with Ctrl.
atlas.canvas.onwheel = (event) => {
  if (!event.ctrlKey && !event.metaKey) return;
  event.preventDefault();
  const step = Math.min(Math.max(event.deltaY, -30), 30);
  atlas.zoom(Math.exp(-step / 100), { x: event.offsetX, y: event.offsetY });
};
byId("zoom-in").onclick = () => atlas.zoom(1.5);
byId("zoom-out").onclick = () => atlas.zoom(1 / 1.5);
byId("zoom-reset").onclick = () => openCluster(-1, 0);
byId("map-svg").onclick = () => downloadSvg("map", atlas.toSvg());
byId("reading-close").onclick = () => chooseClusters(atlas.level, []);

openCluster(-1, 0);

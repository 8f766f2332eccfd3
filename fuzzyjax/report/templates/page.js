// Joins the map, the legend and the search. Users' text only ever enters the page as text nodes.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const atlas = new ArticleMap(byId("map"), data);
const [tooltip, search, found, legend] = ["tooltip", "search", "found", "legend"].map(byId);
const MAX_LISTED = 40;

function element(tag, className, ...children) {
  const node = Object.assign(document.createElement(tag), { className });
  node.append(...children);
  return node;
}

/** The strongest memberships of an article, as pairs of a cluster and a share. */
function memberships(i) {
  return data.shares[i].flatMap((k, n, flat) => (n % 2 ? [] : [[k, flat[n + 1]]]));
}

function describe(i, tag) {
  const line = (...parts) => element("small", "", parts.filter(Boolean).join(" · "));
  const title = data.title?.[i];
  const count = data.connections[i];
  const card = element(
    tag,
    "article",
    element("strong", "", title || data.id[i]),
    line(data.authors?.[i], data.journal?.[i], data.year?.[i]),
    line(title && data.id[i], `${count.toLocaleString("en")} connection${count === 1 ? "" : "s"}`),
  );
  if (data.reason[i] >= 0) card.append(`Not placed: ${data.reasons[data.reason[i]]}`);
  for (const [k, share] of memberships(i).filter(([, share], n) => !n || share >= 0.005)) {
    const dot = element("i", "dot");
    dot.style.background = data.palette[k];
    const percent = element("b", "", `${(100 * share).toFixed(data.digits)}%`);
    card.append(element("span", "share", dot, percent, ` ${k + 1}: ${data.labels[k]}`));
  }
  return card;
}

function choose(i) {
  atlas.chosen = i;
  atlas.draw();
}

/** Lists articles in place of the legend or, given null, brings the legend back. */
function list(articles, heading) {
  found.hidden = !articles;
  legend.hidden = !!articles;
  const cards = (articles ?? []).slice(0, MAX_LISTED).map((i) => {
    const card = describe(i, "button");
    card.onmouseenter = card.onfocus = () => choose(i);
    return card;
  });
  found.replaceChildren(element("p", "note", heading ?? ""), ...cards);
  found.scrollTop = 0;
  for (const button of legend.children) button.ariaPressed = false;
  atlas.opacity = null;
  choose(articles?.length === 1 ? articles[0] : -1);
}

function pin(i) {
  search.value = "";
  list(i < 0 ? null : [i], "Click an empty part of the map to go back.");
}

const fold = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
let searched;

search.oninput = () => {
  const query = fold(search.value).trim();
  if (!query) return list(null);
  const fields = [data.id, data.title, data.authors, data.year].filter(Boolean);
  searched ??= data.id.map((_, i) => fold(fields.map((field) => field[i]).join(" ")));
  const words = query.split(/\s+/);
  const hits = [...searched.keys()].filter((i) => words.every((w) => searched[i].includes(w)));
  const isExact = (i) => fold(data.id[i]) === query || fold(data.title?.[i] ?? "") === query;
  const ranks = new Map(hits.map((i) => [i, isExact(i) ? 1e12 : data.connections[i]]));
  hits.sort((i, j) => ranks.get(j) - ranks.get(i));
  const more = hits.length > MAX_LISTED ? `; the first ${MAX_LISTED} are listed` : "";
  const among = data.partial ? ` among the ${searched.length.toLocaleString("en")} in this page` : "";
  list(hits, `${hits.length.toLocaleString("en")} found${among}${more}`);
  atlas.opacity = (i) => (ranks.has(i) ? 1 : 0.1);
};

[...legend.children].forEach((button, k) => {
  button.onclick = () => {
    const wasPressed = button.ariaPressed === "true";
    list(null);
    if (wasPressed) return;
    button.ariaPressed = true;
    const uniform = 1 / data.labels.length;
    atlas.opacity = (i) => {
      const share = memberships(i).find(([cluster]) => cluster === k)?.[1] ?? 0;
      return Math.min(Math.max(1.5 * (uniform + data.gain * (share - uniform)), 0.07), 1);
    };
  };
});

for (const link of document.querySelectorAll("[data-article]")) {
  link.onclick = () => pin(Number(link.dataset.article));
}

let dragged = 0;
atlas.canvas.onpointerdown = () => (dragged = 0);
atlas.canvas.onpointerleave = () => (tooltip.hidden = true);
atlas.canvas.onclick = (event) => dragged < 5 && pin(atlas.at(event.offsetX, event.offsetY));
atlas.canvas.onpointermove = ({ buttons, offsetX: x, offsetY: y, movementX, movementY }) => {
  const i = buttons ? -1 : atlas.at(x, y);
  tooltip.hidden = i < 0;
  atlas.canvas.style.cursor = i < 0 ? "" : "pointer";
  if (buttons) {
    dragged += Math.hypot(movementX, movementY);
    atlas.pan(movementX, movementY);
  } else if (i >= 0) {
    tooltip.replaceChildren(describe(i, "div"));
    const beside = (at, size, room) => Math.max(at + size + 16 > room ? at - size - 16 : at + 16, 0);
    tooltip.style.left = `${beside(x, tooltip.offsetWidth, atlas.canvas.clientWidth)}px`;
    tooltip.style.top = `${beside(y, tooltip.offsetHeight, atlas.canvas.clientHeight)}px`;
  }
};
// A plain wheel scrolls the page; a pinch arrives as a wheel with Ctrl.
atlas.canvas.onwheel = (event) => {
  if (!event.ctrlKey && !event.metaKey) return;
  event.preventDefault();
  const step = Math.min(Math.max(event.deltaY, -30), 30);
  atlas.zoom(Math.exp(-step / 100), [event.offsetX, event.offsetY]);
};
byId("zoom-in").onclick = () => atlas.zoom(1.5);
byId("zoom-out").onclick = () => atlas.zoom(1 / 1.5);
byId("zoom-reset").onclick = () => {
  pin(-1);
  atlas.reset();
};

/** The list under the map, of one of the sets in selections.js within the chosen years. */
class ReadingList {
  static STEP = 10;
  static ORDERS = {
    membership: "by membership",
    cited_by: "by citations",
    impact: "by impact",
    connections: "by connections",
    year: "newest first",
    bridgeScore: "best bridges first",
    typicality: "least typical first",
  };

  selection = null;
  listed = [];
  /** What the reader chose in place of a selection's own order, which holds for the next too. */
  orders = new Map();

  /** `actions` has `choose(level, clusters)`, `open(level, k)` and `pin(article)`. */
  constructor(actions) {
    this.actions = actions;
    this.order = byId("reading-order");
    this.order.onchange = () => {
      this.orders.set(this.selection.order, this.order.value);
      this.fill();
    };
    byId("reading-csv").onclick = () => this.download();
  }

  /** Lists a selection, or closes the list if given null. */
  show(selection) {
    this.selection = selection;
    byId("reading").hidden = byId("to-reading").hidden = !selection;
    if (!selection) return;
    const applies = (key) => (key === "membership" ? selection.clusters.length : articles[key]);
    const orders = Object.entries(ReadingList.ORDERS).filter(([key]) => applies(key));
    this.order.replaceChildren(...orders.map(([key, text]) => new Option(text, key)));
    const order = this.orders.get(selection.order) ?? selection.order;
    if (order) this.order.value = order;
    byId("chosen").replaceChildren(...selection.heading);
    this.fill();
  }

  fill() {
    if (!this.selection) return;
    const { members, size, noun = "article" } = this.selection;
    this.listed = members.filter((i) => period.holds(i)).sort(this.comparison());
    const amount =
      counted(this.listed.length, noun) + (period.isLimited ? ` of ${period.text}` : "");
    const whole = size > members.length && !period.isLimited ? `, of ${count(size)}` : "";
    const isPart = data.partial && size !== members.length;
    byId("reading-count").textContent = amount + (isPart ? ` in this page${whole}` : "");
    byId("to-reading").textContent = `${amount} listed below ↓`;
    const columns = this.columns();
    const cells = (i) => columns.map(([, cell]) => cell(i));
    const numText = this.selection.clusters.length ? 1 : 2;
    const headings = columns.map(([heading]) => heading);
    byId("reading-list").replaceChildren(
      ...steppedTable(headings, numText, this.listed, cells, ReadingList.STEP),
    );
  }

  /** Of two memberships the weaker counts, and articles whose memberships say little come last. */
  comparison() {
    const [{ level, clusters }, order] = [this.selection, this.order.value];
    const keys = {
      membership: (i) => Math.min(...clusters.map((k) => membership(level, k, i))) - 2 * isWeak(i),
      typicality: (i) => -(articles.typicality[i] ?? 1),
    };
    const key = keys[order] ?? ((i) => Number(articles[order][i]));
    const tie = (i) => articles.typicality[i];
    return (i, j) => key(j) - key(i) || tie(j) - tie(i) || i - j;
  }

  /** The table's columns, as [heading, the cell of an article]. */
  columns() {
    const { level, clusters } = this.selection;
    const title = (i) => {
      const name = button("plain title", () => this.actions.pin(i), nameOf(i));
      name.title = "Show on the map";
      const lines = [joined(byline(i), remarkOn(i)), doiLink(i)].map((x) =>
        element("small", "", x),
      );
      return element("td", "", name, ...lines);
    };
    const own = (i) => {
      const k = strongest(level, i);
      return element("td", "own", dot(level, k), shortName(level, k));
    };
    const share = (k) => (i) => numberCell(percent(membership(level, k, i)), `in ${k + 1}`);
    return [
      ["Article", title],
      !clusters.length && ["Strongest cluster", own],
      ...clusters.map((k) => [`In ${k + 1}`, share(k)]),
      articles.cited_by && ["Citations", (i) => numberCell(articles.cited_by[i], "citations")],
      articles.impact && [
        "Impact",
        (i) => numberCell(articles.impact[i]?.toFixed(1) ?? "", "impact"),
      ],
      ["Connections", (i) => numberCell(count(articles.connections[i]), "connections")],
    ].filter(Boolean);
  }

  download() {
    const { name, level, clusters } = this.selection;
    const field = (heading, key = heading) =>
      articles[key] && [heading, (i) => articles[key][i] ?? ""];
    const own = [
      ["cluster", (i) => strongest(level, i) + 1],
      ["label", (i) => data.levels[level][strongest(level, i)].label],
      ["membership", (i) => membership(level, strongest(level, i), i)],
    ];
    const shares = clusters.map((k) => [`cluster_${k + 1}`, (i) => membership(level, k, i)]);
    const columns = [
      field("id"),
      ...(clusters.length ? shares : own),
      ...["title", "authors", "journal", "year", "cited_by"].map((key) => field(key)),
      articles.doi && ["doi", doiOf],
      field("connections"),
      ["placed_by", (i) => (articles.byText?.[i] ? "text" : "links")],
      field("normalised_citations", "impact"),
      ["role", roleOf],
      field("typicality"),
    ].filter(Boolean);
    const rows = this.listed.map((i) => columns.map(([, value]) => value(i)));
    downloadCsv(name, [columns.map(([heading]) => heading), ...rows]);
  }
}

/** The list of one cluster's articles, or of those that two share. */
class ReadingList {
  static STEP = 10;

  /** `actions` has `choose(level, clusters)`, `open(level, k)` and `pin(article)`. */
  constructor(actions) {
    this.actions = actions;
    this.order = byId("reading-order");
    this.order.append(new Option("by membership", "membership"));
    if (articles.cited_by) this.order.append(new Option("by citations", "cited_by"));
    this.order.append(new Option("by connections", "connections"));
    if (articles.year) this.order.append(new Option("newest first", "year"));
    this.order.onchange = () => this.fill();
    byId("reading-csv").onclick = () => this.download();
  }

  show(level, clusters) {
    Object.assign(this, { level, clusters });
    byId("reading").hidden = byId("to-reading").hidden = !clusters.length;
    this.listed = clusters.length ? members(level, clusters) : [];
    if (!clusters.length) return;
    const size = counted(this.listed.length, clusters.length === 1 ? "article" : "shared article");
    const whole = clusters.length === 1 ? data.levels[level][clusters[0]].size : undefined;
    const part = whole > this.listed.length ? `, of ${count(whole)}` : "";
    const note = data.partial && (part || whole === undefined) ? ` in this page${part}` : "";
    byId("reading-count").textContent = size + note;
    byId("to-reading").textContent = `${size} listed below ↓`;
    byId("chosen").replaceChildren(...clusters.map((k) => this.heading(k)), ...this.about());
    this.fill();
  }

  heading(k) {
    return element("h3", "", dot(this.level, k), clusterName(this.level, k));
  }

  /** The lines under the heading: how far to trust a cluster, and where to go from it. */
  about() {
    const {
      level,
      clusters: [k, second],
      actions,
    } = this;
    const line = (...parts) => element("p", "note", ...parts);
    if (second !== undefined) {
      return [
        line(
          "Articles whose links give each of the two at least a third of their strongest membership.",
        ),
      ];
    }
    const { stability, caution, terms, near } = data.levels[level][k];
    const partners = pairs(near).map(([other]) => {
      const name = `${other + 1} ${data.levels[level][other].tag}`;
      return button("plain", () => actions.choose(level, [k, other]), dot(level, other), name);
    });
    return [
      line(joined(stability !== undefined && `Stability ${stability.toFixed(2)}`, caution, terms)),
      line(partners.length > 0 && "Articles shared with: ", ...partners),
      line(level < FINEST && button("plain", () => actions.open(level, k), "Open its clusters ›")),
    ];
  }

  /** Sorts and lists the articles. Of two memberships the weaker counts, and links break ties. */
  fill() {
    const { level, clusters } = this;
    const weaker = (i) => Math.min(...clusters.map((k) => membership(level, k, i)));
    const key =
      this.order.value === "membership" ? weaker : (i) => Number(articles[this.order.value][i]);
    const byText = (i) => (this.order.value === "membership" && articles.byText?.[i]) || 0;
    this.listed.sort(
      (i, j) =>
        byText(i) - byText(j) ||
        key(j) - key(i) ||
        articles.connections[j] - articles.connections[i] ||
        i - j,
    );
    const cited = articles.cited_by ? ["Citations"] : [];
    const headings = ["Article", ...clusters.map((k) => `In ${k + 1}`), ...cited, "Connections"];
    const cells = (i) => [
      element(
        "td",
        "",
        Object.assign(
          button("plain title", () => this.actions.pin(i), nameOf(i)),
          { title: "Show on the map" },
        ),
        element("small", "", joined(byline(i), articles.byText?.[i] && "placed by its text")),
        element("small", "", doiLink(i)),
      ),
      ...clusters.map((k) => numberCell(percent(membership(level, k, i)), `in ${k + 1}`)),
      ...cited.map(() => numberCell(articles.cited_by[i], "citations")),
      numberCell(count(articles.connections[i]), "connections"),
    ];
    byId("reading-list").replaceChildren(
      ...steppedTable(headings, 1, this.listed, cells, ReadingList.STEP),
    );
  }

  download() {
    const { level, clusters } = this;
    const known = ["title", "authors", "journal", "year", "cited_by"].filter(
      (name) => articles[name],
    );
    const columns = [
      ["id", (i) => articles.id[i]],
      ...clusters.map((k) => [`cluster_${k + 1}`, (i) => membership(level, k, i)]),
      ...known.map((name) => [name, (i) => articles[name][i]]),
      ...(articles.doi ? [["doi", doiOf]] : []),
      ["connections", (i) => articles.connections[i]],
      ["placed_by", (i) => (articles.byText?.[i] ? "text" : "links")],
    ];
    const rows = this.listed.map((i) => columns.map(([, value]) => value(i)));
    const name = `${FINEST ? `level_${level + 1}_` : ""}cluster_${clusters.map((k) => k + 1).join("_and_")}`;
    downloadCsv(name, [columns.map(([heading]) => heading), ...rows]);
  }
}

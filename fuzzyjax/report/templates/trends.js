// The ranking of a level's clusters, from the fastest growing share to the fastest shrinking.
const TREND_STEP = 20;
const [SPARK_WIDTH, SPARK_HEIGHT] = [130, 24];
const TREND_RANKS = { emerging: 0, steady: 1, declining: 2 };

/** A bar for a cluster's share of each period, scaled to its highest. */
function spark(shares, fill) {
  const [step, most] = [SPARK_WIDTH / shares.length, Math.max(...shares) || 1];
  const bars = shares.map((share, n) => {
    const height = Math.max((SPARK_HEIGHT * share) / most, 0.5);
    const tip = svgElement("title", {}, `${data.periods[n]}: ${(100 * share).toFixed(1)}%`);
    const place = { x: n * step, y: SPARK_HEIGHT - height, width: 0.85 * step, height };
    return svgElement("rect", place, tip);
  });
  return svgElement("svg", { width: SPARK_WIDTH, height: SPARK_HEIGHT, fill }, ...bars);
}

function showTrends() {
  const level = Number(byId("trend-level")?.value ?? 0);
  const clusters = data.levels[level];
  const ranked = [...clusters.keys()].filter((k) => clusters[k].growth);
  ranked.sort(
    (a, b) =>
      TREND_RANKS[clusters[a].trend] - TREND_RANKS[clusters[b].trend] ||
      clusters[b].growth[0] - clusters[a].growth[0],
  );
  if (byId("trend-order").value === "declining") ranked.reverse();
  const cells = (k) => {
    const { growth, trend, shares } = clusters[k];
    const name = element("a", "title", dot(level, k), clusterName(level, k));
    name.href = "#reading";
    Object.assign(name.dataset, { level, clusters: k });
    return [
      element("td", "", name),
      element("td", "spark", shares && spark(shares, colourOf(level, k))),
      element("td", trend, trend !== "steady" && trendMark(trend), trend),
      numberCell(signed(growth[0]), "a year"),
      numberCell(`${signed(growth[1])} to ${signed(growth[2])}`, "is the likely range"),
    ];
  };
  const headings = [
    "Cluster",
    "Its share over time",
    "Trend",
    "Growth a year",
    "Likely range (95%)",
  ];
  byId("trend-list").replaceChildren(...steppedTable(headings, 3, ranked, cells, TREND_STEP));
}

if (byId("trends")) {
  byId("trends").onchange = showTrends;
  showTrends();
}

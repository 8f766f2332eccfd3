// The table of journals, authors, institutions or countries, with their clusters and impact.
const PROFILE_STEP = 10;
// A part of a bar shows its cluster's number from the first share, and its name from the second.
const [LEAST_NUMBERED_SHARE, LEAST_NAMED_SHARE] = [0.05, 0.14];

function isLight(hex) {
  const [red, green, blue] = [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
  return 0.3 * red + 0.59 * green + 0.11 * blue > 140;
}

function profileBar(shares) {
  const parts = pairs(shares).map(([k, share]) => {
    const text = share >= LEAST_NAMED_SHARE ? shortName(0, k) : `${k + 1}`;
    const part = element("span", "", share >= LEAST_NUMBERED_SHARE && text);
    part.title = `${percent(share)} in ${clusterName(0, k)}`;
    part.style.color = isLight(colourOf(0, k)) ? INK : "white";
    return coloured(part, colourOf(0, k), share);
  });
  return element("div", "bar", ...parts);
}

function showProfiles() {
  const [kind, order, query] = ["kind", "order", "search"].map(
    (name) => byId(`profile-${name}`).value,
  );
  const inCluster = (profile) =>
    profile.articles * (new Map(pairs(profile.shares)).get(Number(order)) ?? 0);
  const key = (profile) => (order in profile ? profile[order] : inCluster(profile));
  const isHit = (profile) => fold(profile.name).includes(fold(query).trim());
  const listed = data.profiles[kind].filter((profile) => isHit(profile) && key(profile) !== null);
  listed.sort((a, b) => key(b) - key(a));
  const cells = (profile) => [
    element("td", "", profile.name),
    element("td", "", profileBar(profile.shares)),
    numberCell(count(profile.articles), "articles"),
    numberCell(profile.diversity.toFixed(2), "spread"),
    ...(articles.impact ? [numberCell(profile.impact?.toFixed(2) ?? "", "impact")] : []),
  ];
  const headings = ["Name", "Share in each cluster", "Articles", "Spread"];
  if (articles.impact) headings.push("Impact");
  byId("profile-list").replaceChildren(...steppedTable(headings, 2, listed, cells, PROFILE_STEP));
}

if (byId("profiles")) {
  byId("profiles").oninput = byId("profiles").onchange = showProfiles;
  showProfiles();
}

// The ways to colour the dots other than by cluster. Each has a `title`, its `classes` as
// [colour, text], and `classOf(article)`, which is -1 where nothing is known.
const UNKNOWN_COLOUR = "#d6d6d6";
// From Viridis, and ColorBrewer's red to blue. Both keep their order for colour-blind readers.
const YEAR_COLOURS = ["#46166b", "#414a8b", "#2a7a8e", "#22a884", "#7ad151", "#e8d31c"];
const IMPACT_CLASSES = [
  ["#5b9bc9", "under 0.5", 0],
  ["#a9d3ec", "0.5 to 1", 0.5],
  ["#f6b26b", "1 to 2", 1],
  ["#e0562f", "2 to 4", 2],
  ["#8f0a26", "4 or more", 4],
];
const MAX_INPUT_CLASSES = 7;

/** Runs of years with about as many articles in each. */
function byYear() {
  const years = everyArticle.map(yearOf).filter((year) => year !== undefined);
  years.sort((a, b) => a - b);
  const quantiles = YEAR_COLOURS.map((_, n) =>
    Math.floor((n * years.length) / YEAR_COLOURS.length),
  );
  const starts = [...new Set(quantiles.map((place) => years[place]))];
  const classes = starts.map((start, n) => {
    const end = years.findLast((year) => year < (starts[n + 1] ?? Infinity));
    const place = Math.round((n * (YEAR_COLOURS.length - 1)) / (starts.length - 1 || 1));
    return [YEAR_COLOURS[place], start === end ? `${start}` : `${start}–${end}`];
  });
  return { title: "Year", classes, classOf: (i) => starts.findLastIndex((x) => x <= yearOf(i)) };
}

function byImpact() {
  const classOf = (i) => IMPACT_CLASSES.findLastIndex((x) => x[2] <= (articles.impact[i] ?? -1));
  return { title: "Impact (1 is average)", classes: IMPACT_CLASSES, classOf };
}

/** A class for each of the largest inputs, and one for the articles that are in several. */
function byInput() {
  const names = data.profiles.input.slice(0, MAX_INPUT_CLASSES).map(({ name }) => name);
  const classes = names.map((name, n) => [data.palette[n], shortened(name, 30)]);
  const isInSeveral = (i) => articles.inputs[i].includes("; ");
  if (everyArticle.some(isInSeveral)) classes.push(["#8994a5", "in several"]);
  const classOf = (i) => (isInSeveral(i) ? names.length : names.indexOf(articles.inputs[i]));
  return { title: "Input", classes, classOf };
}

const COLOURINGS = { cluster: () => null, year: byYear, impact: byImpact, input: byInput };

/** The shapes of a colouring's key, in the upper right corner of a map. */
function keyShapes({ title, classes }, hasUnknown, frame) {
  const rows = [...classes, ...(hasUnknown ? [[UNKNOWN_COLOUR, "other or unknown"]] : [])];
  const widths = [textWidth(title, 12, 600), ...rows.map(([, text]) => textWidth(text, 12) + 16)];
  const [width, height] = [Math.max(...widths) + 16, 17 * rows.length + 28];
  const [x, y] = [frame.width - width - 8, 8];
  const type = { size: 12, align: "start", fill: INK };
  return [
    { box: [x, y, width, height], fill: "white", stroke: RULE, opacity: 0.94 },
    { text: title, at: [x + 8, y + 14], weight: 600, ...type },
    ...rows.flatMap(([fill, text], n) => [
      { circle: [x + 13, y + 32 + 17 * n, 5], fill },
      { text, at: [x + 24, y + 32 + 17 * n], ...type },
    ]),
  ];
}

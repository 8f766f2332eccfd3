// Finds room on the map for the names of clusters and the titles of articles, in pixels.
const [MAX_LABELS, LABEL_LINE_LENGTH] = [90, 20];
const [MAX_TITLES, TITLE_LINE_LENGTH, TITLE_SIZE] = [30, 36, 11.5];
// Past this many clusters in sight, a name that would hide this many dots beside its cluster
// gives way to the number.
const [CROWDED, MAX_HIDDEN_IN_CROWD] = [30, 3];
// A label may stand on its cluster if it hides no more than this share of the cluster's dots.
const MAX_HIDDEN = 0.45;
// It may leave the cluster's middle by this share of the cluster's radius.
const SHIFT = 0.4;
// Otherwise it is tried in this many directions, at these gaps from the cluster's edge.
const [DIRECTIONS, GAPS] = [8, [4, 22, 48]];
// Hiding every dot in sight would be as bad as a leader line this much longer.
const HIDING_COST = 6000;

const covers = (box, { x, y }) =>
  Math.abs(box.x - x) < box.width / 2 && Math.abs(box.y - y) < box.height / 2;

const clash = (a, b) =>
  Math.abs(a.x - b.x) < (a.width + b.width) / 2 + 2 &&
  Math.abs(a.y - b.y) < (a.height + b.height) / 2 + 2;

const isInFrame = ({ x, y, width = 0, height = 0 }, frame) =>
  Math.abs(2 * x - frame.width) + width <= frame.width &&
  Math.abs(2 * y - frame.height) + height <= frame.height;

/** Breaks a text at spaces into lines of about `length` characters. */
function wrapped(text, length) {
  const lines = [];
  for (const word of text.split(" ")) {
    if (lines.length && `${lines.at(-1)} ${word}`.length <= length) {
      lines[lines.length - 1] += ` ${word}`;
    } else lines.push(word);
  }
  return lines;
}

/** The dots of a cluster on which its label may stand: the middle one, and some around that. */
function spotsOn({ x, y, r, dots }) {
  const shifted = (n) => {
    const angle = (2 * Math.PI * n) / DIRECTIONS;
    return nearestDot(dots, x + SHIFT * r * Math.sin(angle), y - SHIFT * r * Math.cos(angle));
  };
  return [{ x, y }, ...Array.from({ length: DIRECTIONS }, (_, n) => shifted(n))];
}

function nearestDot(dots, x, y) {
  const distance = (dot) => (dot.x - x) ** 2 + (dot.y - y) ** 2;
  return dots.reduce((a, b) => (distance(b) < distance(a) ? b : a));
}

/** The boxes of one size that stand around a cluster, the nearest first. */
function boxesAround({ x, y, r }, { width, height }) {
  return GAPS.flatMap((gap) =>
    Array.from({ length: DIRECTIONS }, (_, n) => {
      const angle = (2 * Math.PI * n) / DIRECTIONS;
      const [dx, dy] = [Math.sin(angle), -Math.cos(angle)];
      const reach = r + gap + 1 / Math.max(Math.abs(dx) / width, Math.abs(dy) / height) / 2;
      return { x: x + reach * dx, y: y + reach * dy, width, height, gap };
    }),
  );
}

/**
 * Returns a label {x, y, width, height, lines, anchor, hasLeader} for as many clusters as have
 * room. It lies on its cluster, or else beside it with a leader line.
 *
 * @param anchors {x, y, r, cluster, tag, dots} of the clusters in sight, the most important first.
 * @param dots {x, y, cluster} of the dots in sight.
 * @param taken Boxes to keep clear.
 * @param frame {width, height, fontSize}.
 */
function placeLabels(anchors, dots, taken, frame) {
  const [labels, isCrowded] = [[], anchors.length > CROWDED];
  anchors = anchors.slice(0, MAX_LABELS);

  function place(anchor, lines, maxHidden) {
    const width = Math.max(...lines.map((line) => textWidth(line, frame.fontSize, 600))) + 10;
    const size = { width, height: lines.length * (frame.fontSize + 2) + 6 };
    const isFree = (box) =>
      isInFrame(box, frame) &&
      ![...taken, ...labels].some((other) => clash(box, other)) &&
      !anchors.some((other) => other !== anchor && covers(box, other));
    const hidden = (box) => dots.filter((dot) => covers(box, dot));
    for (const { x, y } of spotsOn(anchor)) {
      const box = { x, y, ...size };
      if (!isFree(box)) continue;
      const under = hidden(box);
      const own = under.filter((dot) => dot.cluster === anchor.cluster).length;
      if (own <= MAX_HIDDEN * anchor.dots.length && under.length <= 1 + 1.5 * own) {
        return labels.push({ ...box, lines, anchor, hasLeader: false });
      }
    }
    const [best] = boxesAround(anchor, size)
      .filter(isFree)
      .slice(0, DIRECTIONS)
      .map((box) => ({ ...box, numHidden: hidden(box).length }))
      .filter((box) => box.numHidden <= maxHidden)
      .sort((a, b) => a.gap - b.gap + (HIDING_COST * (a.numHidden - b.numHidden)) / dots.length);
    return best && labels.push({ ...best, lines, anchor, hasLeader: true });
  }

  for (const anchor of anchors) {
    const [first, ...rest] = wrapped(anchor.tag, LABEL_LINE_LENGTH);
    const number = `${anchor.cluster + 1}`;
    if (
      !place(anchor, [`${number} ${first}`, ...rest], isCrowded ? MAX_HIDDEN_IN_CROWD : Infinity)
    ) {
      place(anchor, [number], Infinity);
    }
  }
  return labels;
}

/** Returns a box {x, y, width, height, lines, dot} beside as many of `dots` as have room. */
function placeTitles(dots, taken, frame) {
  const titles = [];
  for (const dot of dots.slice(0, 10 * MAX_TITLES)) {
    const [first, ...rest] = wrapped(nameOf(dot.article), TITLE_LINE_LENGTH);
    const lines = [first, rest.join(" ")]
      .filter(Boolean)
      .map((x) => shortened(x, TITLE_LINE_LENGTH));
    const width = Math.max(...lines.map((line) => textWidth(line, TITLE_SIZE))) + 2 * dot.r + 10;
    const height = lines.length * (TITLE_SIZE + 2) + 8;
    const box = { x: dot.x - dot.r + width / 2, y: dot.y, width, height, lines, dot };
    const isFree = isInFrame(box, frame) && ![...taken, ...titles].some((x) => clash(box, x));
    if (isFree && titles.push(box) === MAX_TITLES) break;
  }
  return titles;
}

/** A shape for each line of a text, centred on the height `y`. */
const lineShapes = (lines, x, y, style) =>
  lines.map((text, n) => {
    const at = [x, y + (n - (lines.length - 1) / 2) * (style.size + 2) + 0.5];
    return { text, at, fill: INK, ...style };
  });

function labelShapes(labels, level, fontSize) {
  const leaders = labels
    .filter((label) => label.hasLeader)
    .map(({ x, y, anchor }) => ({
      line: [
        [anchor.x, anchor.y],
        [x, y],
      ],
      stroke: INK,
    }));
  const boxes = labels.flatMap(({ x, y, width, height, lines, anchor }) => [
    {
      box: [x - width / 2, y - height / 2, width, height],
      fill: "white",
      stroke: colourOf(level, anchor.cluster),
      opacity: 0.92,
    },
    ...lineShapes(lines, x, y, { size: fontSize, weight: 600 }),
  ]);
  return [...leaders, ...boxes];
}

/** A title begins at its dot, which gets a ring. */
function titleShapes({ lines, width, height, dot: { x, y, r } }) {
  const box = [x + r + 1, y - height / 2 + 2, width - 2 * r - 4, height - 4];
  return [
    { circle: [x, y, r], stroke: INK },
    { box, fill: "white", opacity: 0.8 },
    ...lineShapes(lines, x + r + 4, y, { size: TITLE_SIZE, align: "start" }),
  ];
}

// Finds room for the clusters' labels on the map. All lengths are in pixels.
const MAX_LABELS = 80;
const MAX_WORDED_LABELS = 24;
const SHORT_TAG = 13;
// Labels together may hide this share of a cluster's dots.
const MAX_HIDDEN = 0.3;

const touches = (box, { x, y, r }) =>
  Math.abs(box.x - x) < box.width / 2 + r && Math.abs(box.y - y) < box.height / 2 + r;

const clash = (a, b) =>
  Math.abs(a.x - b.x) < (a.width + b.width) / 2 + 2 &&
  Math.abs(a.y - b.y) < (a.height + b.height) / 2 + 2;

/** Where a label of this size could stand: on its disc, then around it, then a little further. */
function spots({ x, y, r }, width, height) {
  const around = (gap) => {
    const [across, up] = [r + width / 2 + gap, r + height / 2 + gap];
    return [
      [x, y - up],
      [x, y + up],
      [x + across, y],
      [x - across, y],
    ];
  };
  return [[x, y], ...around(3), ...around(height)];
}

/**
 * A box for as many discs as have room: with its words, their start, or its number alone. No
 * box covers another, `keepClear`, or more than `MAX_HIDDEN` of any cluster's dots.
 *
 * @param discs {x, y, r, number, tag}, the most important first.
 * @param dots {x, y, r, cluster}.
 * @param keepClear A circle {x, y, r}, if any.
 * @param frame {width, height, fontSize, measure}, where `measure` gives the width of a text.
 */
function placeLabels(discs, dots, keepClear, frame) {
  const allowance = new Map();
  for (const { cluster } of dots)
    allowance.set(cluster, (allowance.get(cluster) ?? 0) + MAX_HIDDEN);
  const boxes = [];

  function take(box) {
    if (box.y < box.height / 2 || box.y > frame.height - box.height / 2) return false;
    if (boxes.some((other) => clash(box, other))) return false;
    if (keepClear && touches(box, keepClear)) return false;
    const hidden = new Map();
    for (const { x, y, r, cluster } of dots) {
      if (touches(box, { x, y, r: r / 2 })) hidden.set(cluster, (hidden.get(cluster) ?? 0) + 1);
    }
    if ([...hidden].some(([cluster, number]) => number > allowance.get(cluster))) return false;
    for (const [cluster, number] of hidden) allowance.set(cluster, allowance.get(cluster) - number);
    return boxes.push(box);
  }

  function place(disc, text) {
    const [width, height] = [frame.measure(text) + frame.fontSize, frame.fontSize + 8];
    const inFrame = (x) => Math.min(Math.max(x, width / 2), frame.width - width / 2);
    return spots(disc, width, height).some(([x, y]) =>
      take({ text, x: inFrame(x), y, width, height }),
    );
  }

  const isSeen = ({ x, y }) => x > 0 && x < frame.width && y > 0 && y < frame.height;
  discs
    .filter(isSeen)
    .slice(0, MAX_LABELS)
    .forEach((disc, n) => {
      const cut = [...disc.tag].slice(0, SHORT_TAG).join("").trim();
      const tags = n < MAX_WORDED_LABELS ? [disc.tag, cut === disc.tag ? cut : `${cut}…`] : [];
      [...tags, ""].some((tag) => place(disc, `${disc.number} ${tag}`.trim()));
    });
  return boxes;
}

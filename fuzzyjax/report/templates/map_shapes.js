// What an `ArticleMap` shows at present, as shapes from the bottom up.

/** Also leaves the clusters' labels in `atlas.labels`, so that they can be clicked. */
function mapShapes(atlas) {
  const { frame, level, colouring } = atlas;
  const dots = dotsInSight(atlas);
  const chosen = dots.find((dot) => dot.article === atlas.chosen);
  const key = colouring
    ? keyShapes(
        colouring,
        dots.some((dot) => dot.rank < 0),
        frame,
      )
    : [];
  const taken = chosen ? [{ ...chosen, width: 2 * chosen.r + 8, height: 2 * chosen.r + 8 }] : [];
  const { offsetLeft, offsetTop, offsetWidth, offsetHeight } = byId("zoom");
  taken.push(centred([offsetLeft, offsetTop, offsetWidth, offsetHeight]));
  if (key.length) taken.push(centred(key[0].box));
  const anchors = anchorsInSight(atlas, dots);
  const fontSize = anchors.length > 24 || frame.width < 600 ? 11 : anchors.length > 10 ? 12 : 14;
  atlas.labels = placeLabels(anchors, dots, taken, { ...frame, fontSize });
  const titled = dots.filter(
    (dot) => dot.opacity > FAINT && atlas.magnification >= atlas.titleZoom,
  );
  titled.sort((a, b) => b.r - a.r);
  return [
    ...groundShapes(atlas),
    ...dots.flatMap(dotShapes),
    ...markShapes(atlas, chosen),
    ...placeTitles(titled, [...taken, ...atlas.labels], frame).flatMap(titleShapes),
    ...labelShapes(atlas.labels, level, fontSize),
    ...key,
  ];
}

const centred = ([x, y, width, height]) => ({ x: x + width / 2, y: y + height / 2, width, height });

function dotsInSight(atlas) {
  const { level, colouring } = atlas;
  return atlas.circles.flatMap((circle, article) => {
    const dot = atlas.project(circle);
    if (!period.holds(article) || !isInFrame(dot, atlas.frame)) return [];
    const [cluster, rank] = [strongest(level, article), colouring?.classOf(article)];
    const byCluster = level ? colourOf(level, cluster) : data.map.colours[article];
    const fill = colouring ? (colouring.classes[rank]?.[0] ?? UNKNOWN_COLOUR) : byCluster;
    const opacity = atlas.opacity?.(article) ?? 1;
    return Object.assign(dot, { article, cluster, rank, fill, opacity });
  });
}

/**
 * Where to name each cluster that has dots in sight, those with the most first: at its middle or,
 * if that is out of sight, at the dot that is nearest to the middle of those in sight.
 */
function anchorsInSight(atlas, dots) {
  const groups = new Map();
  for (const dot of dots) groups.get(dot.cluster)?.push(dot) ?? groups.set(dot.cluster, [dot]);
  const largestFirst = [...groups].sort((a, b) => b[1].length - a[1].length);
  return largestFirst.flatMap(([cluster, own]) => {
    const { anchor, tag } = data.levels[atlas.level][cluster];
    if (!anchor) return [];
    const { x, y } = atlas.project(anchor);
    if (isInFrame({ x, y, width: 60, height: 20 }, atlas.frame)) {
      // The radius ends at the rim of the outer dots, which grow more slowly than the map.
      return { x, y, r: (anchor[2] - 1) * atlas.scale + own[0].r, cluster, tag, dots: own };
    }
    if (own.length < dots.length / 10) return [];
    const [across, up] = boundsOf(
      own.map((dot) => [dot.x, dot.y]),
      0.25,
    ).middle;
    return { ...nearestDot(own, across, up), tag, dots: own };
  });
}

const toPixels = (atlas, points) => points.map((p) => atlas.project(p)).map(({ x, y }) => [x, y]);

function groundShapes(atlas) {
  return data.map.outlines.flatMap((curves, k) => {
    const style = atlas.colouring
      ? { fill: PLAIN_GROUND }
      : { fill: colourOf(0, k), opacity: data.map.ground / (atlas.opacity ? 2 : 1) };
    return curves.map((curve) => ({ line: toPixels(atlas, pairs(curve)), ...style }));
  });
}

/** A dot, or a cross for an outlier. */
function dotShapes({ x, y, r, article, fill, opacity }) {
  if (roleOf(article) !== "outlier") return [{ circle: [x, y, r], fill, opacity }];
  const arm = Math.max(0.85 * r, 2.5);
  return [1, -1].map((way) => {
    const line = [-arm, arm].map((step) => [x + step, y + way * step]);
    return { line, stroke: fill, thickness: Math.max(arm / 2.5, 1.3), opacity };
  });
}

/** The selected region, the ring around the chosen dot, and the lines to its related articles. */
function markShapes(atlas, chosen) {
  const corners = toPixels(atlas, [...atlas.region, ...atlas.region.slice(0, 1)]);
  const shapes = corners.length ? [{ line: corners, stroke: INK, thickness: 1.5 }] : [];
  if (!chosen) return shapes;
  for (const i of atlas.related.filter((i) => atlas.circles[i] && period.holds(i))) {
    const { x, y, r } = atlas.project(atlas.circles[i]);
    const line = toPixels(atlas, [atlas.circles[atlas.chosen], atlas.circles[i]]);
    shapes.push({ line, stroke: INK, opacity: 0.55 }, { circle: [x, y, r + 0.5], stroke: INK });
  }
  return [...shapes, { circle: [chosen.x, chosen.y, chosen.r + 3], stroke: INK, thickness: 2.5 }];
}

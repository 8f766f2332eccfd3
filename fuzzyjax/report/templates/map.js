const [INK, LINK_COLOUR] = ["#1c2430", "#66717f"];

/** One of `data.maps` on a canvas, which can be moved, zoomed and saved as SVG. */
class ArticleMap {
  constructor(canvas) {
    this.canvas = canvas;
    this.context = canvas.getContext("2d");
    this.opacity = null; // A function of the article, while some are singled out.
    this.chosen = -1;
    new ResizeObserver(() => this.reset()).observe(canvas);
  }

  show(level, map) {
    Object.assign(this, { level, map });
    this.reset();
  }

  /** Fits the whole map into the canvas. */
  reset() {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    if (width < 100 || height < 100) return;
    const range = (axis) => {
      const edges = this.map.circles.flatMap((c) => [c[axis] - c[2], c[axis] + c[2]]);
      return edges.length ? [Math.min(...edges), Math.max(...edges)] : [-1, 1];
    };
    const [[left, right], [bottom, top]] = [range(0), range(1)];
    this.fitted = Math.min((0.92 * width) / (right - left), (height - 100) / (top - bottom), 12);
    this.scale = this.fitted;
    this.middle = [(left + right) / 2, (bottom + top) / 2];
    this.canvas.width = width * devicePixelRatio;
    this.canvas.height = height * devicePixelRatio;
    this.paint(); // At once, as resizing has cleared the canvas.
  }

  /** Where a circle of the map is on the canvas. */
  project([x, y, radius = 0]) {
    return {
      x: this.canvas.width / devicePixelRatio / 2 + (x - this.middle[0]) * this.scale,
      y: this.canvas.height / devicePixelRatio / 2 - (y - this.middle[1]) * this.scale,
      r: radius * this.scale,
    };
  }

  pan(dx, dy) {
    this.middle = [this.middle[0] - dx / this.scale, this.middle[1] + dy / this.scale];
    this.draw();
  }

  /** Zooms about a point of the canvas, by default its middle. */
  zoom(factor, about = this.project(this.middle)) {
    const { x, y } = this.project(this.middle);
    const before = this.scale;
    this.scale = Math.min(Math.max(before * factor, this.fitted / 2), this.fitted * 30);
    const shift = 1 - this.scale / before;
    this.pan((about.x - x) * shift, (about.y - y) * shift);
  }

  /** The article under or next to a point of the canvas, or -1. */
  at(x, y) {
    let [nearest, least] = [-1, 8];
    this.map.circles.forEach((circle, n) => {
      const dot = this.project(circle);
      const gap = Math.hypot(dot.x - x, dot.y - y) - dot.r;
      if (gap < least) [nearest, least] = [this.map.articles[n], gap];
    });
    return nearest;
  }

  /** Everything that is drawn, in pixels, for the canvas and for SVG alike. */
  scene() {
    const { map, level } = this;
    const { clientWidth: width, clientHeight: height } = this.canvas;
    const dots = map.articles.map((article, n) => ({
      ...this.project(map.circles[n]),
      article,
      cluster: strongest(level, article),
      colour: map.colours[n],
      opacity: this.opacity?.(article) ?? 1,
    }));
    const chosen = dots.find((dot) => dot.article === this.chosen);
    const lines = map.links.map(([m, n]) => [dots[m], dots[n]]);
    const faint = Math.min(0.3, width / 110 / Math.sqrt(lines.length + 1)) / (this.opacity ? 3 : 1);
    const bridges = level || this.opacity ? [] : data.bridges.map((article) => dots[article]);
    const rings = chosen
      ? [{ ...chosen, r: chosen.r + 3, thickness: 2.5 }]
      : bridges.map((dot) => ({
          ...dot,
          r: dot.r + 0.5,
          thickness: Math.min(this.scale / 2, 1.3),
        }));
    const discs = map.clusters.flatMap((k, n) => {
      const { size, tag } = data.levels[level][k];
      return size ? [{ ...this.project(map.discs[n]), number: k + 1, tag }] : [];
    });
    const fontSize = discs.length > 30 || width < 500 ? 11 : 13;
    const fontFamily = getComputedStyle(this.canvas).fontFamily;
    this.context.font = `600 ${fontSize}px ${fontFamily}`;
    const frame = {
      width,
      height,
      fontSize,
      measure: (text) => this.context.measureText(text).width,
    };
    const labels = placeLabels(discs, dots, chosen && { ...chosen, r: chosen.r + 6 }, frame);
    const own = lines.filter((line) => line.includes(chosen));
    const linkSets = [
      { lines, opacity: faint },
      { lines: own, opacity: 1 },
    ];
    return { width, height, fontSize, fontFamily, dots, linkSets, rings, labels };
  }

  draw() {
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(() => this.middle && this.paint());
  }

  paint() {
    const { context } = this;
    const { width, height, dots, linkSets, rings, labels } = this.scene();
    const path = (style, trace) => {
      Object.assign(context, style).beginPath();
      trace();
      return context;
    };
    const circle =
      ({ x, y, r }) =>
      () =>
        context.arc(x, y, r, 0, 2 * Math.PI);
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    context.clearRect(0, 0, width, height);
    for (const { lines, opacity } of linkSets) {
      Object.assign(context, { globalAlpha: opacity, strokeStyle: LINK_COLOUR, lineWidth: 0.7 });
      for (const line of lines)
        path({}, () => line.forEach(({ x, y }) => context.lineTo(x, y))).stroke();
    }
    for (const dot of dots)
      path({ globalAlpha: dot.opacity, fillStyle: dot.colour }, circle(dot)).fill();
    Object.assign(context, {
      globalAlpha: 1,
      strokeStyle: INK,
      textAlign: "center",
      textBaseline: "middle",
    });
    for (const ring of rings) path({ lineWidth: ring.thickness }, circle(ring)).stroke();
    for (const { text, x, y, width: w, height: h } of labels) {
      path({ fillStyle: "#ffffffe6" }, () =>
        context.roundRect(x - w / 2, y - h / 2, w, h, h / 2),
      ).fill();
      Object.assign(context, { fillStyle: INK }).fillText(text, x, y + 1);
    }
  }

  toSvg() {
    const { width, height, fontSize, fontFamily, dots, linkSets, rings, labels } = this.scene();
    const circle = ({ x, y, r }, style) => svgElement("circle", { cx: x, cy: y, r, ...style });
    const group = (style, nodes) => {
      const node = svgElement("g", style);
      for (const child of nodes) node.append(child);
      return node;
    };
    const links = ({ lines, opacity }) =>
      group(
        { stroke: LINK_COLOUR, "stroke-width": 0.7, "stroke-opacity": opacity },
        lines.map(([a, b]) => svgElement("line", { x1: a.x, y1: a.y, x2: b.x, y2: b.y })),
      );
    const label = ({ text, x, y, width: w, height: h }) => [
      svgElement("rect", {
        x: x - w / 2,
        y: y - h / 2,
        width: w,
        height: h,
        rx: h / 2,
        fill: "white",
        opacity: 0.9,
      }),
      svgElement("text", { x, y: y + fontSize / 3 + 1, fill: INK }, text),
    ];
    const font = { "font-family": fontFamily, "font-size": fontSize, "font-weight": 600 };
    return svgElement(
      "svg",
      { width, height, viewBox: `0 0 ${width} ${height}` },
      ...linkSets.map(links),
      group(
        {},
        dots.map((dot) => circle(dot, { fill: dot.colour, opacity: dot.opacity })),
      ),
      group(
        { fill: "none", stroke: INK },
        rings.map((ring) => circle(ring, { "stroke-width": ring.thickness })),
      ),
      group({ ...font, "text-anchor": "middle" }, labels.flatMap(label)),
    );
  }
}

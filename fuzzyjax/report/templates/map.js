const [INK, RULE, PLAIN_GROUND] = ["#1c2430", "#d9dde3", "#f3f4f6"];
// A finer level appears once about this many of its clusters are in sight, and titles once this
// many dots are. Each needs this many times the zoom of the step before.
const [CLUSTERS_IN_SIGHT, DOTS_IN_SIGHT, LEAST_ZOOM_STEP] = [30, 150, 1.45];
const [MAX_ZOOM, MAX_DOT_RADIUS, FAINT] = [60, 11, 0.1];

/** The map on a canvas. Dot i is article i. */
class ArticleMap {
  /** How strongly each article is drawn, from 0 to 1; or null while none is singled out. */
  opacity = null;
  /** One of `COLOURINGS`, or null for the clusters' colours. */
  colouring = null;
  /** The marked article or -1, and the articles to which lines lead from it. */
  chosen = -1;
  related = [];
  /** The corners of the selected region, in the map's units. */
  region = [];
  /** The labels are of this level or a finer one, whatever the zoom. */
  leastLevel = 0;
  labels = [];

  constructor(canvas) {
    Object.assign(this, { canvas, circles: data.map.circles, magnification: 1 });
    this.bounds = boundsOf([...this.circles, ...data.map.outlines.flat().flatMap(pairs)]);
    this.middle = this.bounds.middle;
    let zoom = 1 / LEAST_ZOOM_STEP;
    const next = (wanted) => (zoom = Math.max(zoom * LEAST_ZOOM_STEP, Math.sqrt(wanted)));
    this.levelZooms = data.levels.map((x, level) => next(level && x.length / CLUSTERS_IN_SIGHT));
    this.titleZoom = next(this.circles.length / DOTS_IN_SIGHT);
    new ResizeObserver(() => this.resize()).observe(canvas);
    this.resize();
  }

  /** The level whose clusters are named at the present zoom. */
  get level() {
    const reached = this.levelZooms.findLastIndex((zoom) => zoom <= this.magnification);
    return Math.max(reached, this.leastLevel);
  }

  /** Pixels to a unit of the map. */
  get scale() {
    return this.fitted * this.magnification;
  }

  resize() {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    this.frame = { width: Math.max(width, 100), height: Math.max(height, 100) };
    this.fitted = Math.min(this.scaleFor(this.bounds), MAX_DOT_RADIUS);
    this.canvas.width = this.frame.width * devicePixelRatio;
    this.canvas.height = this.frame.height * devicePixelRatio;
    this.paint(); // At once, as resizing has cleared the canvas.
  }

  scaleFor({ width, height }) {
    return Math.min((this.frame.width - 24) / width, (this.frame.height - 24) / height);
  }

  /** Fills the canvas with the dots of `some` articles or, if they have none, the whole map. */
  fit(some = []) {
    const circles = some.filter((i) => i < this.circles.length).map((i) => this.circles[i]);
    // The few dots that lie among other clusters would keep the view from closing in.
    const bounds = circles.length ? boundsOf(circles, 0.03, 1.3) : this.bounds;
    this.middle = bounds.middle;
    const wanted = circles.length ? this.scaleFor(bounds) / this.fitted : 1;
    this.magnification = Math.min(Math.max(wanted, 1), 2 * this.titleZoom);
    this.draw();
  }

  /** Where a circle of the map is on the canvas. Dots grow more slowly than the gaps. */
  project([x, y, radius = 0]) {
    return {
      x: this.frame.width / 2 + (x - this.middle[0]) * this.scale,
      y: this.frame.height / 2 - (y - this.middle[1]) * this.scale,
      r: radius * this.fitted * Math.sqrt(this.magnification),
    };
  }

  unproject(x, y) {
    const [across, up] = [x - this.frame.width / 2, this.frame.height / 2 - y];
    return [this.middle[0] + across / this.scale, this.middle[1] + up / this.scale];
  }

  pan(dx, dy) {
    this.middle = [this.middle[0] - dx / this.scale, this.middle[1] + dy / this.scale];
    this.draw();
  }

  /** Zooms about a point of the canvas, by default its middle. */
  zoom(factor, about = this.project(this.middle)) {
    const { x, y } = this.project(this.middle);
    const before = this.magnification;
    this.magnification = Math.min(Math.max(before * factor, 0.7), MAX_ZOOM);
    const shift = 1 - this.magnification / before;
    this.pan((about.x - x) * shift, (about.y - y) * shift);
  }

  /** Moves an article's dot to the middle, if it is out of sight. */
  reveal(i) {
    const circle = this.circles[i];
    if (circle && !isInFrame(this.project(circle), this.frame)) this.middle = circle.slice(0, 2);
  }

  /** The article under or next to a point of the canvas, or -1. */
  at(x, y) {
    let [nearest, least] = [-1, 8];
    this.circles.forEach((circle, i) => {
      const dot = this.project(circle);
      const gap = Math.hypot(dot.x - x, dot.y - y) - dot.r;
      if (gap < least && period.holds(i)) [nearest, least] = [i, gap];
    });
    return nearest;
  }

  /** The cluster whose label is at a point of the canvas, or -1. */
  labelAt(x, y) {
    return this.labels.find((label) => covers(label, { x, y }))?.anchor.cluster ?? -1;
  }

  /** The articles whose dots lie in the selected region: a ray from them crosses its edge oddly. */
  inRegion() {
    const isInside = ([x, y]) =>
      this.region.reduce((isOdd, [x1, y1], n) => {
        const [x2, y2] = this.region.at(n - 1);
        return isOdd !== (y1 > y !== y2 > y && x < x1 + ((x2 - x1) * (y - y1)) / (y2 - y1));
      }, false);
    return [...this.circles.keys()].filter((i) => isInside(this.circles[i]));
  }

  draw() {
    cancelAnimationFrame(this.request);
    this.request = requestAnimationFrame(() => this.paint());
  }

  paint() {
    const context = this.canvas.getContext("2d");
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    context.clearRect(0, 0, this.frame.width, this.frame.height);
    paintShapes(context, mapShapes(this));
  }

  toSvg() {
    return shapesToSvg(mapShapes(this), this.frame.width, this.frame.height);
  }
}

/** The middle and size of some points, without the share `cut` at each end, and times `growth`. */
function boundsOf(points, cut = 0, growth = 1) {
  const [[left, right], [bottom, top]] = [0, 1].map((axis) => {
    const values = Float64Array.from(points, (point) => point[axis]).sort();
    const skipped = Math.floor(cut * values.length);
    return [(values[skipped] ?? 0) - 2, (values.at(-1 - skipped) ?? 0) + 2];
  });
  const middle = [(left + right) / 2, (bottom + top) / 2];
  return { middle, width: growth * (right - left), height: growth * (top - bottom) };
}

/** The map on its canvas. Articles are numbered as in `data`, and those on the map come first. */
class ArticleMap {
  constructor(canvas, data) {
    this.canvas = canvas;
    this.data = data;
    this.context = canvas.getContext("2d");
    this.opacity = null; // A function of the article, while some are singled out.
    this.chosen = -1;
    new ResizeObserver(() => this.reset()).observe(canvas);
  }

  reset() {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    if (width < 100 || height < 100) return;
    const range = (axis) => {
      const edges = this.data.circles.flatMap((c) => [c[axis] - c[2], c[axis] + c[2]]);
      return edges.length ? [Math.min(...edges), Math.max(...edges)] : [-1, 1];
    };
    const [[left, right], [bottom, top]] = [range(0), range(1)];
    this.fitted = Math.min((0.92 * width) / (right - left), (height - 70) / (top - bottom), 16);
    this.scale = this.fitted;
    this.middle = [(left + right) / 2, (bottom + top) / 2];
    this.canvas.width = width * devicePixelRatio;
    this.canvas.height = height * devicePixelRatio;
    this.draw();
  }

  /** Where a point of the map is on the canvas. */
  project([x, y]) {
    return [
      this.canvas.width / devicePixelRatio / 2 + (x - this.middle[0]) * this.scale,
      this.canvas.height / devicePixelRatio / 2 - (y - this.middle[1]) * this.scale,
    ];
  }

  pan(dx, dy) {
    this.middle = [this.middle[0] - dx / this.scale, this.middle[1] + dy / this.scale];
    this.draw();
  }

  /** Zooms about a point of the canvas, by default its middle. */
  zoom(factor, about = this.project(this.middle)) {
    const [x, y] = this.project(this.middle);
    const before = this.scale;
    this.scale = Math.min(Math.max(before * factor, this.fitted / 2), this.fitted * 30);
    const shift = 1 - this.scale / before;
    this.pan((about[0] - x) * shift, (about[1] - y) * shift);
  }

  /** The article under or next to a point of the canvas, or -1. */
  at(x, y) {
    let [nearest, least] = [-1, 8];
    this.data.circles.forEach((circle, i) => {
      const [cx, cy] = this.project(circle);
      const gap = Math.hypot(cx - x, cy - y) - circle[2] * this.scale;
      if (gap < least) [nearest, least] = [i, gap];
    });
    return nearest;
  }

  draw() {
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(() => this.paint());
  }

  paint() {
    if (!this.middle) return;
    const { context, data } = this;
    const points = data.circles.map((circle) => this.project(circle));
    const circle = (i, extra) => {
      context.beginPath();
      context.arc(...points[i], data.circles[i][2] * this.scale + extra, 0, 2 * Math.PI);
    };
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    context.clearRect(0, 0, this.canvas.clientWidth, this.canvas.clientHeight);
    const faint = Math.min(0.4, this.canvas.clientWidth / 110 / Math.sqrt(data.links.length + 1));
    this.paintLinks(points, data.links, this.opacity ? faint / 3 : faint);
    points.forEach((_, i) => {
      context.globalAlpha = this.opacity ? this.opacity(i) : 1;
      context.fillStyle = data.colours[i];
      circle(i, 0);
      context.fill();
    });
    const isChosen = this.chosen in points;
    if (isChosen) this.paintLinks(points, data.links.filter((l) => l.includes(this.chosen)), 1);
    context.globalAlpha = 1;
    context.strokeStyle = "#1c2430";
    context.lineWidth = isChosen ? 2.5 : Math.min(this.scale / 2, 1.3);
    for (const i of isChosen ? [this.chosen] : this.opacity ? [] : data.bridges) {
      circle(i, isChosen ? 3 : 0.5);
      context.stroke();
    }
    this.paintLabels();
  }

  paintLinks(points, links, opacity) {
    const { context } = this;
    Object.assign(context, { globalAlpha: opacity, strokeStyle: "#66717f", lineWidth: 0.7 });
    for (const [i, j] of links) {
      context.beginPath();
      context.moveTo(...points[i]);
      context.lineTo(...points[j]);
      context.stroke();
    }
  }

  /** Every cluster gets its number, and the largest their first term if that covers no other's. */
  paintLabels() {
    const { context, data } = this;
    const size = data.labels.length > 30 || this.canvas.clientWidth < 500 ? 11 : 13;
    context.font = `600 ${size}px ${getComputedStyle(this.canvas).fontFamily}`;
    Object.assign(context, { textAlign: "center", textBaseline: "middle" });
    const tag = (k, text) => {
      const [x, y] = this.project(data.anchors[k]);
      const width = context.measureText(text).width + size;
      const end = this.canvas.clientWidth;
      const inside = Math.min(Math.max(x, width / 2), end - width / 2);
      return { text, x: x > 0 && x < end ? inside : x, y, width };
    };
    const height = size + 8;
    const clash = (a, b) =>
      Math.abs(a.x - b.x) < (a.width + b.width) / 2 + 2 && Math.abs(a.y - b.y) < height + 2;
    const clusters = [...data.labels.keys()].filter((k) => data.sizes[k]);
    const tags = clusters.map((k) => tag(k, `${k + 1}`));
    clusters.slice(0, 20 * (this.scale / this.fitted) ** 2).forEach((k, n) => {
      const long = tag(k, `${k + 1}  ${data.tags[k]}`);
      if (!tags.some((other, m) => m !== n && clash(long, other))) tags[n] = long;
    });
    for (const { text, x, y, width } of tags) {
      context.fillStyle = "#ffffffe6";
      context.beginPath();
      context.roundRect(x - width / 2, y - height / 2, width, height, height / 2);
      context.fill();
      context.fillStyle = "#1c2430";
      context.fillText(text, x, y + 1);
    }
  }
}

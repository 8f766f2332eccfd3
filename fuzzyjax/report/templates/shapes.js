// Draws a list of shapes on a canvas, or makes an SVG picture of it. All lengths are in pixels.
//
// A shape is {circle: [x, y, r]}, {box: [x, y, width, height]}, {line: [[x, y], ...]} or
// {text, at: [x, y], size, weight, align}, with any of `fill`, `stroke`, `thickness` and `opacity`.
const FONT = getComputedStyle(document.body).fontFamily;
const BOX_CORNER = 4;
const ruler = document.createElement("canvas").getContext("2d");

function textWidth(text, size, weight = 400) {
  ruler.font = `${weight} ${size}px ${FONT}`;
  return ruler.measureText(text).width;
}

function paintShapes(context, shapes) {
  Object.assign(context, { textBaseline: "middle", lineJoin: "round" });
  for (const shape of shapes) {
    const { circle, box, line, text, fill, stroke } = shape;
    context.globalAlpha = shape.opacity ?? 1;
    if (fill) context.fillStyle = fill;
    if (stroke) Object.assign(context, { strokeStyle: stroke, lineWidth: shape.thickness ?? 1 });
    if (text !== undefined) {
      context.font = `${shape.weight ?? 400} ${shape.size}px ${FONT}`;
      context.textAlign = shape.align ?? "center";
      context.fillText(text, ...shape.at);
      continue;
    }
    context.beginPath();
    if (circle) context.arc(...circle, 0, 2 * Math.PI);
    if (box) context.roundRect(...box, BOX_CORNER);
    line?.forEach((point) => context.lineTo(...point));
    if (fill) context.fill();
    if (stroke) context.stroke();
  }
}

function shapesToSvg(shapes, width, height) {
  const frame = { width, height, viewBox: `0 0 ${width} ${height}` };
  const svg = svgElement("svg", { ...frame, "font-family": FONT, "stroke-linejoin": "round" });
  for (const shape of shapes) svg.append(shapeToSvg(shape));
  return svg;
}

function shapeToSvg(shape) {
  const { circle, box, line, text, at, fill = "none", stroke, thickness, opacity } = shape;
  const style = { fill, stroke, "stroke-width": thickness, opacity };
  if (circle) return svgElement("circle", { cx: circle[0], cy: circle[1], r: circle[2], ...style });
  if (box) {
    const [x, y, width, height] = box;
    return svgElement("rect", { x, y, width, height, rx: BOX_CORNER, ...style });
  }
  if (line) {
    const points = line.flat().map((value) => value.toFixed(1));
    return svgElement("polyline", { points: points.join(" "), ...style });
  }
  const type = {
    "font-size": shape.size,
    "font-weight": shape.weight,
    "text-anchor": shape.align ?? "middle",
  };
  return svgElement("text", { x: at[0], y: at[1] + shape.size / 3, ...type, ...style }, text);
}

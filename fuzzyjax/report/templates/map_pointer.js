// What the mouse or a finger does on the map: hover, click, drag, zoom, and draw a region.
const LEAST_DRAG = 5;

/** `actions` has `pin(article)`, `toggle(level, cluster)` and `listRegion()`. */
function listenToPointer(atlas, actions) {
  const [canvas, tooltip, selecting] = [atlas.canvas, byId("tooltip"), byId("select-region")];
  let [last, dragged, isDrawing] = [null, 0, false];

  function setSelecting(isOn) {
    selecting.ariaPressed = isOn;
    canvas.classList.toggle("selecting", isOn);
  }

  function hover(x, y) {
    const isOnLabel = atlas.labelAt(x, y) >= 0;
    const i = isOnLabel || selecting.ariaPressed === "true" ? -1 : atlas.at(x, y);
    tooltip.hidden = i < 0;
    canvas.style.cursor = i >= 0 || isOnLabel ? "pointer" : "";
    if (i < 0) return;
    tooltip.replaceChildren(articleCard(atlas.level, i));
    const beside = (at, size, room) =>
      Math.max(at + size + 16 > room ? at - size - 16 : at + 16, 0);
    tooltip.style.left = `${beside(x, tooltip.offsetWidth, canvas.clientWidth)}px`;
    tooltip.style.top = `${beside(y, tooltip.offsetHeight, canvas.clientHeight)}px`;
  }

  selecting.onclick = () => setSelecting(selecting.ariaPressed !== "true");
  canvas.onpointerleave = () => (tooltip.hidden = true);
  canvas.onpointercancel = () => (last = null);
  canvas.onpointerdown = ({ offsetX: x, offsetY: y, button, shiftKey, pointerId }) => {
    if (button) return;
    [last, dragged, tooltip.hidden] = [{ x, y }, 0, true];
    isDrawing = shiftKey || selecting.ariaPressed === "true";
    if (isDrawing) atlas.region = [atlas.unproject(x, y)];
    canvas.setPointerCapture(pointerId);
  };
  canvas.onpointermove = ({ offsetX: x, offsetY: y }) => {
    if (!last) return hover(x, y);
    dragged += Math.hypot(x - last.x, y - last.y);
    if (isDrawing) atlas.region.push(atlas.unproject(x, y));
    else atlas.pan(x - last.x, y - last.y);
    last = { x, y };
    atlas.draw();
  };
  canvas.onpointerup = ({ offsetX: x, offsetY: y }) => {
    if (!last) return;
    last = null;
    if (isDrawing) {
      atlas.region = closedRegion(atlas.region);
      setSelecting(false);
      actions.listRegion();
    } else if (dragged < LEAST_DRAG) {
      const cluster = atlas.labelAt(x, y);
      if (cluster < 0) actions.pin(atlas.at(x, y));
      else actions.toggle(atlas.level, cluster);
    }
  };
  canvas.ondblclick = (event) => atlas.zoom(2, { x: event.offsetX, y: event.offsetY });
  // A plain wheel scrolls the page; a pinch arrives as a wheel with Ctrl.
  canvas.onwheel = (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    const step = Math.min(Math.max(event.deltaY, -30), 30);
    atlas.zoom(Math.exp(-step / 100), { x: event.offsetX, y: event.offsetY });
  };
}

/** A drawn loop as it is. A nearly straight stroke is taken for the diagonal of a rectangle. */
function closedRegion(points) {
  const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
  const length = points.slice(1).reduce((sum, point, n) => sum + distance(point, points[n]), 0);
  const [first, last] = [points[0], points.at(-1)];
  if (distance(first, last) < 0.85 * length) return points;
  return [first, [first[0], last[1]], last, [last[0], first[1]]];
}

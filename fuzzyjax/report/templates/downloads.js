// Saves tables and pictures as files, without a server.
const SVG = "http://www.w3.org/2000/svg";
const [FORMULA, NUMBER] = [new RegExp(data.formula), new RegExp(data.number)];

function download(name, type, text) {
  const href = URL.createObjectURL(new Blob([text], { type }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
}

/** Like the tables beside the page: UTF-8 behind Excel's mark, and no cell that runs as a formula. */
function downloadCsv(name, rows) {
  const cell = (value) => {
    const text = String(value);
    const safe = FORMULA.test(text) && !NUMBER.test(text) ? `'${text}` : text;
    return `"${safe.replaceAll('"', '""')}"`;
  };
  const lines = rows.map((row) => `${row.map(cell).join(",")}\n`);
  download(`${name}.csv`, "text/csv", `\ufeff${lines.join("")}`);
}

function downloadSvg(name, svg) {
  download(`${name}.svg`, "image/svg+xml", new XMLSerializer().serializeToString(svg));
}

function svgElement(tag, attributes, ...children) {
  const node = document.createElementNS(SVG, tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value === undefined) continue;
    node.setAttribute(name, typeof value === "number" ? Number(value.toFixed(2)) : value);
  }
  node.append(...children);
  return node;
}

for (const figure of document.querySelectorAll("figure")) {
  figure.querySelector("button").onclick = () =>
    downloadSvg(figure.dataset.name, figure.querySelector("svg"));
}

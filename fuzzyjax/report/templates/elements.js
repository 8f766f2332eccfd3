// Builds parts of the page. Users' text only ever enters it as text nodes.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const count = (number) => number.toLocaleString("en");
const counted = (number, noun) => `${count(number)} ${noun}${number === 1 ? "" : "s"}`;
const percent = (share) => `${(100 * share).toFixed(data.digits)}%`;
const joined = (...parts) => parts.filter(Boolean).join(" · ");

/** A growth as a percentage with its sign. */
function signed(growth) {
  const size = 100 * Math.abs(growth);
  return `${growth < 0 ? "−" : "+"}${size < 9.95 ? size.toFixed(1) : count(Math.round(size))}%`;
}

function shortened(text, length) {
  const characters = [...text];
  return characters.length > length
    ? `${characters
        .slice(0, length - 1)
        .join("")
        .trim()}…`
    : text;
}

/** Text in the form in which it is searched: without accents, in lower case. */
const fold = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

/** [a, 1, b, 2] as [[a, 1], [b, 2]]. */
const pairs = (flat) => flat.flatMap((key, n) => (n % 2 ? [] : [[key, flat[n + 1]]]));

function element(tag, className, ...children) {
  const node = Object.assign(document.createElement(tag), { className });
  node.append(...children.filter((child) => child !== undefined && child !== false));
  return node;
}

function button(className, onclick, ...children) {
  return Object.assign(element("button", className, ...children), { onclick });
}

function coloured(node, colour, share) {
  node.style.background = colour;
  if (share !== undefined) node.style.width = `${100 * share}%`;
  return node;
}

/** A cell with a number. A phone shows `unit` after it, in place of the table's heading. */
function numberCell(text, unit) {
  const cell = element("td", "count", text);
  cell.dataset.unit = text && (text === "1" ? unit.replace(/s$/, "") : unit);
  return cell;
}

/** Appends a node for each item to `parent`, `step` at a time. Returns the button for more. */
function inSteps(parent, items, toNode, step) {
  let shown = 0;
  const more = button(
    "small more",
    () => {
      parent.append(...items.slice(shown, shown + step).map(toNode));
      shown += step;
      more.hidden = shown >= items.length;
    },
    "Show more",
  );
  more.onclick();
  return more;
}

/** A table that grows in steps, and its button. All columns after `numText` hold numbers. */
function steppedTable(headings, numText, items, toCells, step) {
  const cells = headings.map((text, n) => element("th", n < numText ? "" : "count", text));
  const table = element("table", "list", element("tr", "", ...cells));
  return [table, inSteps(table, items, (item) => element("tr", "", ...toCells(item)), step)];
}

// The report's data, and elements to show it in. A string always becomes a text node.
const report = JSON.parse(document.getElementById("data").textContent);
let data = report.periods[0]; // the period in view; a plain result has one
const { noun } = report;
const byId = (id) => document.getElementById(id);

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children.flat());
  return element;
}
const html = (tag, attributes, ...children) =>
  fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const range = (from, to) => Array.from({ length: Math.max(0, to - from) }, (_, i) => from + i);
const capital = (text) => text[0].toUpperCase() + text.slice(1);
const counted = (count, what) => `${figure(count)} ${what}${count === 1 ? "" : "s"}`;

function figure(value, whole = Number.isInteger(value)) {
  if (whole || Math.abs(value) >= 1000) return Math.round(value).toLocaleString("en");
  return value && Math.abs(value) < 0.01 ? value.toPrecision(2) : value.toFixed(2);
}

const percent = (share) => `${Math.floor(100 * share + 1e-6)}%`; // only the whole is 100%
function cellText({ name, values, whole, share }, group) {
  if (name === "p") return `${+values[group].toPrecision(3)}`; // or 0.054 would pass for 0.05
  return share ? percent(values[group]) : figure(values[group], whole);
}
const inCore = (at) => !data.core || Boolean(data.core[at]);

// Return a group's members, as a list of indices into data.vertex for each side.
function sidesOf(group, most = Infinity) {
  const sides = [];
  for (let at = data.starts[group]; at < data.starts[group + 1]; at++) {
    const side = (sides[data.side ? data.side[at] : 0] ??= []);
    if (side.length < most) side.push(at);
    else if (!data.side) break;
  }
  return sides;
}

// Return a button that downloads a drawing as a file. The drawing must have its styles as attributes.
function saveButton(draw, name) {
  const button = html("button", { class: "save" }, "Save as SVG");
  button.onclick = () => {
    const text = new XMLSerializer().serializeToString(draw()).replace(/[\0-\x08\x0b\x0c\x0e-\x1f]/g, "\ufffd");
    const href = URL.createObjectURL(new Blob([text], { type: "image/svg+xml" }));
    html("a", { href, download: `${name}.svg` }).click();
  };
  return button;
}
const FONT = "Helvetica, Arial, sans-serif";
const INK = "#1c2128", MUTED = "#57606a";
// Return a picture that needs no style sheet, so that it can be saved.
const drawing = ([x, y, width, height], label, ...children) =>
  svg("svg", { viewBox: [x, y, width, height].join(" "), class: "free", role: "img", "aria-label": label, "font-family": FONT, fill: INK },
    svg("rect", { x, y, width, height, fill: "#fff" }), ...children);
const lineStyle = (weight) => ({
  stroke: getComputedStyle(document.body).getPropertyValue(weight > 0 ? "--friend" : "--foe"),
  "stroke-dasharray": weight > 0 ? "none" : "5 3",
});
const signLegend = () => [1, -1].map((sign) => [sign > 0 ? "positive" : "negative", svg("line", { x2: 20, "stroke-width": 2, ...lineStyle(sign) })]);

// Return a legend of [text, mark] items in rows that start at (left, top), and the y of its last row.
function legendRows(items, left, top, width) {
  let [x, y] = [0, top];
  const placed = items.map(([text, mark]) => {
    const room = 42 + 6.8 * text.length;
    if (x + room > width) [x, y] = [0, y + 18];
    x += room;
    return svg("g", { transform: `translate(${left + x - room} ${y})` }, mark, svg("text", { x: 25, dy: "0.35em" }, text));
  });
  return [svg("g", { "font-size": 12 }, placed), y];
}
const nameAt = (at) => data.names[data.vertex[at]];

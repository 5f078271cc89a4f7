// A gang or a DAC, with each side on its own arc, and its fringe further out than its core.
const WIDTH = 680, LABEL = 17;

// Return the members to draw: of each side the first of its core, flanked by the first of its fringe.
function drawnSides(group) {
  const sides = sidesOf(group), most = Math.max(2, Math.floor(data.drawnMembers / sides.length));
  return sides.map((side) => {
    const fringe = side.filter((at) => !inCore(at)).slice(0, most >> 1), half = fringe.length >> 1;
    return [...fringe.slice(0, half), ...side.filter(inCore).slice(0, most), ...fringe.slice(half)];
  });
}

function layOut(sides) {
  const two = sides.length === 2;
  const longest = Math.max(...sides.map((side) => side.length));
  const height = two ? Math.max(Math.min(480, Math.max(330, 44 * longest)), 30 + 16 * longest) : 660;
  const points = new Map();
  sides.forEach((side, s) => side.forEach((at, i) => {
    const offset = i - (side.length - 1) / 2, out = inCore(at) ? 0 : 1;
    let x, y, angle = s ? 0 : Math.PI;
    if (two) {
      y = offset * Math.min(44, (height - 30) / longest);
      x = (s ? 1 : -1) * (180 - 140 * (y / height) ** 2 + 32 * out);
    } else {
      const share = (2 * Math.PI) / sides.length;
      angle = Math.PI + share * s + offset * Math.min(0.2, (0.8 * share) / side.length);
      [x, y] = [Math.cos(angle), Math.sin(angle)].map((part) => (180 + 20 * out) * part);
    }
    points.set(data.vertex[at], { at, x, y, angle, side: s, edges: [] });
  }));
  return { points, height };
}

// One line for each pair and sign. In a directed DAC, it is one way if no arc comes back.
function linksAmong(points) {
  const { starts, to, weight } = data.edges;
  const links = new Map();
  for (const [v, from] of points) {
    for (let e = starts[v]; e < starts[v + 1]; e++) {
      if (!points.has(to[e])) continue;
      const key = [Math.min(v, to[e]), Math.max(v, to[e]), weight[e] > 0].join();
      const oneWay = report.keepsArcs && data.input.directed && !links.has(key);
      links.set(key, { from, to: points.get(to[e]), weight: weight[e], oneWay });
    }
  }
  return [...links.values()].sort((a, b) => a.weight - b.weight);
}

function drawLink({ from, to, weight, oneWay }, heaviest, crowd) {
  let [x, y] = [(from.x + to.x) / 2, (from.y + to.y) / 2];
  if (from.side === to.side) {
    const bend = 14 + 0.42 * Math.hypot(from.x - to.x, from.y - to.y);
    const angle = (from.angle + to.angle) / 2;
    [x, y] = [x - bend * Math.cos(angle), y - bend * Math.sin(angle)];
  }
  const kind = weight > 0 ? "friend" : "foe";
  const line = svg("g", {}, svg("path", {
    class: `edge ${kind}`,
    d: `M${from.x} ${from.y}Q${x} ${y} ${to.x} ${to.y}`, fill: "none", ...lineStyle(weight),
    "stroke-width": (0.5 + (1.2 * Math.abs(weight)) / heaviest) * (crowd > 150 ? 0.6 : 1),
    "stroke-opacity": Math.min(0.85, 8 / Math.sqrt(crowd)) * (inCore(from.at) && inCore(to.at) ? 1 : 0.5),
  }), svg("title", {}, `${nameAt(from.at)} ${oneWay ? "to" : "and"} ${nameAt(to.at)}: ${weight}`));
  if (oneWay) {
    const turn = (Math.atan2(to.y - from.y, to.x - from.x) * 180) / Math.PI;
    const middle = [(from.x + to.x) / 4 + x / 2, (from.y + to.y) / 4 + y / 2];
    const transform = `translate(${middle}) rotate(${turn})`;
    line.append(svg("path", { d: "M5 0L-4 4V-4Z", fill: lineStyle(weight).stroke, transform }));
  }
  from.edges.push(line);
  to.edges.push(line);
  return line;
}

const HOLLOW = { r: 4, fill: "#fff", stroke: INK, "stroke-width": 1.3 };

function drawMember(point, found, lines) {
  const left = Math.cos(point.angle) < -1e-9;
  const weight = data.weight?.[point.at];
  const turn = (point.angle * 180) / Math.PI + (left ? 180 : 0);
  const member = svg("g", {
    class: found(point.at) ? "member found" : "member",
    transform: `translate(${point.x} ${point.y}) rotate(${turn})`,
  },
  svg("title", {}, nameAt(point.at) + (weight ? `, weight ${weight}` : "")),
  svg("circle", inCore(point.at) ? { r: weight ? 3 + 6 * Math.sqrt(weight) : 4.5 } : HOLLOW),
  svg("text", { x: left ? -13 : 13, dy: "0.35em", "font-size": 12, "text-anchor": left ? "end" : "start" },
    point.label));
  const own = new Set(point.edges);
  member.onmouseenter = () => lines.forEach((line) => line.classList.toggle("faded", !own.has(line)));
  member.onmouseleave = () => lines.forEach((line) => line.classList.remove("faded"));
  return member;
}

// Return the forms of a name, shortest first, as labels.py does: for "FAMILY, Given Middle" they are
// "FAMILY", "FAMILY, Given", its start and its two ends.
function forms(name) {
  const cut = (text, head = LABEL - 1) => {
    const letters = [...text];
    return letters.length > LABEL ? `${letters.slice(0, head).join("")}\u2026${letters.slice(letters.length - LABEL + 1 + head).join("")}` : text;
  };
  return [cut(name.split(", ")[0] || name), cut(name.replace(/(, \S+) .*/, "$1")), cut(name), cut(name, LABEL >> 1)];
}

// Give each point the first form of its name that no other member has, drawn or not.
function addLabels(points, group) {
  const uses = new Map();
  for (const at of sidesOf(group).flat()) {
    for (const form of new Set(forms(nameAt(at)))) uses.set(form, (uses.get(form) ?? 0) + 1);
  }
  for (const point of points) {
    const own = forms(nameAt(point.at));
    point.label = own.find((form) => uses.get(form) === 1) ?? own[2];
  }
}

function drawGroup(group, found) {
  const { points, height } = layOut(drawnSides(group));
  addLabels(points.values(), group);
  const links = linksAmong(points);
  const heaviest = links.reduce((most, link) => Math.max(most, Math.abs(link.weight)), 0);
  const lines = links.map((link) => drawLink(link, heaviest, links.length));
  const hidden = data.starts[group + 1] - data.starts[group] - points.size;
  const hints = [
    new Set([...points.values()].map(({ at }) => data.weight?.[at]).filter(Boolean)).size > 1 && "a larger dot weighs more",
    links.some((link) => link.oneWay) && "an arrow goes one way only",
    hidden && `${counted(hidden, "more member")} not drawn`,
  ];
  const dots = [["core", { r: 4.5 }], ["fringe", HOLLOW]].map(([text, style]) => [text, svg("circle", { cx: 14, ...style })]);
  const [legend, y] = legendRows([...signLegend(), ...(data.core ? dots : [])], data.core ? -170 : -95, height / 2 + 10, WIDTH);
  const hint = svg("text", { y: y + 22, "text-anchor": "middle", "font-size": 12, fill: MUTED }, hints.filter(Boolean).join("; "));
  return [drawing([-WIDTH / 2 - 15, -height / 2, WIDTH + 30, height + 40], `${noun} ${group}`,
    lines, [...points.values()].map((point) => drawMember(point, found, lines)), legend, hint)];
}

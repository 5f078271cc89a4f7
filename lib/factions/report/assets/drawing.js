// A gang or a DAC, with each side on its own arc.
const WIDTH = 680;

function layOut(sides) {
  const two = sides.length === 2;
  const longest = Math.max(...sides.map((side) => side.length));
  const height = two ? Math.min(520, Math.max(330, 44 * longest)) : 620;
  const points = new Map();
  sides.forEach((side, s) => side.forEach((at, i) => {
    const offset = i - (side.length - 1) / 2;
    let x, y, angle = s ? 0 : Math.PI;
    if (two) {
      y = offset * Math.min(44, (height - 30) / longest);
      x = (s ? 1 : -1) * (205 - (y * y) / 1500);
    } else {
      const share = (2 * Math.PI) / sides.length;
      angle = Math.PI + share * s + offset * Math.min(0.2, (0.65 * share) / side.length);
      [x, y] = [195 * Math.cos(angle), 195 * Math.sin(angle)];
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
      const oneWay = data.job === "dac" && data.input.directed && !links.has(key);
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
    d: `M${from.x} ${from.y}Q${x} ${y} ${to.x} ${to.y}`,
    "stroke-width": (0.5 + (1.2 * Math.abs(weight)) / heaviest) * (crowd > 150 ? 0.6 : 1),
    "stroke-opacity": crowd > 60 && weight < 0 ? 0.55 : 0.85,
  }), svg("title", {}, `${nameAt(from.at)} ${oneWay ? "to" : "and"} ${nameAt(to.at)}: ${weight}`));
  if (oneWay) {
    const turn = (Math.atan2(to.y - from.y, to.x - from.x) * 180) / Math.PI;
    const middle = [(from.x + to.x) / 4 + x / 2, (from.y + to.y) / 4 + y / 2];
    const transform = `translate(${middle}) rotate(${turn})`;
    line.append(svg("path", { d: "M5 0L-4 4V-4Z", fill: `var(--${kind})`, transform }));
  }
  from.edges.push(line);
  to.edges.push(line);
  return line;
}

function drawMember(point, found, lines) {
  const left = Math.cos(point.angle) < -1e-9;
  const weight = data.weight?.[point.at];
  const letters = [...nameAt(point.at)];
  const turn = (point.angle * 180) / Math.PI + (left ? 180 : 0);
  const member = svg("g", {
    class: found(point.at) ? "member found" : "member",
    transform: `translate(${point.x} ${point.y}) rotate(${turn})`,
  },
  svg("title", {}, nameAt(point.at) + (weight ? `, weight ${weight}` : "")),
  svg("circle", { r: weight ? 3 + 6 * Math.sqrt(weight) : 4.5, fill: "#1c2128" }),
  svg("text", { x: left ? -13 : 13, dy: "0.35em", "text-anchor": left ? "end" : "start" },
    letters.length > 17 ? letters.slice(0, 16).join("") + "\u2026" : letters.join("")));
  const own = new Set(point.edges);
  member.onmouseenter = () => lines.forEach((line) => line.classList.toggle("faded", !own.has(line)));
  member.onmouseleave = () => lines.forEach((line) => line.classList.remove("faded"));
  return member;
}

function drawGroup(group, found) {
  const { points, height } = layOut(sidesOf(group, data.drawnPerSide));
  const links = linksAmong(points);
  const heaviest = links.reduce((most, link) => Math.max(most, Math.abs(link.weight)), 0);
  const lines = links.map((link) => drawLink(link, heaviest, links.length));
  const viewBox = [-WIDTH / 2, -height / 2, WIDTH, height].join(" ");
  const hidden = data.starts[group + 1] - data.starts[group] - points.size;
  const hints = [
    data.weight && "a larger dot weighs more",
    links.some((link) => link.oneWay) && "an arrow goes one way only",
    hidden && `${counted(hidden, "more member")} not drawn`,
  ];
  return [
    svg("svg", { viewBox, role: "img", "aria-label": `${noun} ${group}` },
      lines, [...points.values()].map((point) => drawMember(point, found, lines))),
    html("p", { class: "legend hint" },
      html("span", {}, html("i", { class: "friend" }), "positive"),
      html("span", {}, html("i", { class: "foe" }), "negative"),
      hints.filter(Boolean).map((hint) => html("span", {}, hint))),
  ];
}

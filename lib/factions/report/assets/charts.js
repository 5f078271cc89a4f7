// A ranked score, the sizes, and the clusters' block model.
const short = (value) => value.toLocaleString("en", { notation: "compact", maximumSignificantDigits: 3 });

function linearTicks(most, whole) {
  const power = 10 ** Math.floor(Math.log10(most / 4));
  const step = Math.max(whole ? 1 : 0, [1, 2, 5, 10].find((s) => s * power >= most / 5) * power);
  return range(0, Math.ceil(most / step - 1e-9) + 1).map((i) => i * step);
}
const powers = (most) => range(0, Math.ceil(Math.log10(most)) + 1).map((i) => 10 ** i);

const [LEFT, RIGHT, TOP, BOTTOM] = [56, 660, 12, 205];
const trace = (points) => svg("polyline", { points: points.join(" "), fill: "none", stroke: "#1c2128", "stroke-width": 2 });

// An axis is its name, and its ticks as [position, text].
function chart(title, hint, [xName, xTicks], [yName, yTicks], marks) {
  const label = (text, attributes) => svg("text", { "text-anchor": "middle", ...attributes }, text);
  return [
    html("h2", {}, title),
    html("p", { class: "hint" }, hint),
    svg("svg", { viewBox: "0 0 680 245", role: "img", "aria-label": title },
      svg("g", { class: "axis" },
        yTicks.flatMap(([y, text]) => [
          svg("line", { x1: LEFT, x2: RIGHT, y1: y, y2: y }),
          label(text, { x: LEFT - 8, y: y + 4, "text-anchor": "end" }),
        ]),
        xTicks.map(([x, text]) => label(text, { x, y: BOTTOM + 17 })),
        label(xName, { x: (LEFT + RIGHT) / 2, y: BOTTOM + 35 }),
        label(yName, { transform: `translate(12 ${(TOP + BOTTOM) / 2}) rotate(-90)` })),
      marks),
  ];
}

function drawRankedMeans() {
  const steps = data.curve;
  const shares = linearTicks(steps.at(-1)[0]), means = linearTicks(Math.max(...steps.map(([, mean]) => mean)) || 1);
  const x = (share) => LEFT + ((RIGHT - LEFT) * share) / shares.at(-1);
  const y = (mean) => BOTTOM - ((BOTTOM - TOP) * mean) / means.at(-1);
  const each = (data.starts.length - 1) / steps.length;
  return chart(`Ranked ${report.curve}`,
    `${report.curve} of the ${noun}s, best ${noun} first${each >= 1.5 ? `, averaged in steps of about ${figure(each, true)}` : ""}.`,
    ["share of the vertices covered", shares.map((share) => [x(share), `${short(100 * share)}%`])],
    [report.curve, means.map((mean) => [y(mean), short(mean)])],
    trace(steps.flatMap(([share, mean], i) => [[x(steps[i - 1]?.[0] ?? 0), y(mean)], [x(share), y(mean)]])));
}

function drawSizes() {
  const points = data.curve, [last, most] = [points.at(-1)[0], points[0][1]];
  const bars = last <= 30, logarithmic = most > 50 * points.at(-1)[1] && most > 200, numbered = bars && data.blocks;
  const sizes = logarithmic ? powers(most) : linearTicks(most, true);
  const ranks = bars ? range(1, last + 1) : powers(last).filter((rank) => rank <= last);
  const x = (rank) => LEFT + (RIGHT - LEFT) * (bars ? (rank - 0.5) / last : Math.log(rank) / Math.log(last));
  const y = (size) => BOTTOM - (BOTTOM - TOP) *
    (logarithmic ? Math.log(2 * size) / Math.log(2 * sizes.at(-1)) : size / sizes.at(-1));
  const width = Math.min(70, (0.75 * (RIGHT - LEFT)) / last);
  const bar = ([rank, size]) => svg("rect", {
    x: x(rank) - width / 2, y: y(size), width, height: BOTTOM - y(size), fill: "#57606a",
  }, svg("title", {}, figure(size)));
  return chart(`Sizes of the ${noun}s`, `Members of every ${noun}, largest first.`,
    [numbered ? noun : "rank", ranks.map((rank) => [x(rank), figure(rank - (numbered ? 1 : 0))])],
    ["members", sizes.map((size) => [y(size), short(size)])],
    bars ? points.map(bar) : trace(points.map(([rank, size]) => [x(rank), y(size)])));
}

function blockLegend({ stops, ticks }, left, width, y) {
  const text = (x, dy, words) => svg("text", { x, y: y + dy, "text-anchor": "middle", "font-size": 12, fill: MUTED }, words);
  const x = (position) => left + (width * (position + 1)) / 2;
  return svg("g", { class: "scale" },
    svg("linearGradient", { id: "diverging" }, stops.map((colour, i) => svg("stop", { offset: i / (stops.length - 1), "stop-color": colour }))),
    svg("rect", { x: left, y, width, height: 12, fill: "url(#diverging)" }),
    ticks.flatMap(([position, words]) => [
      svg("line", { x1: x(position), x2: x(position), y1: y + 12, y2: y + 16, stroke: MUTED }), text(x(position), 29, words),
    ]),
    text(x(0), 47, `Net weight within and between ${noun}s. White: no edges.`));
}

function drawBlocks(selected, select) {
  const { labels, names, nameWidth, cells } = data.blocks, [width, top] = [680, 22];
  const cell = Math.min(100, (width - 20 - 12 * nameWidth) / labels.length), side = cell * labels.length;
  const left = (width + 12 * nameWidth + 8 - side) / 2, height = top + side + 72;
  const text = (x, y, words, style) => svg("text", { x, y, dy: "0.35em", "text-anchor": "middle", ...style }, words);
  const blocks = cells.map(([i, j, net, colour, ink, parts]) => {
    const [x, y] = [left + cell * j, top + cell * i];
    const block = svg("g", { class: "block" },
      svg("title", {}, `${labels[i]} and ${labels[j]}: ${parts}`),
      svg("rect", { x, y, width: cell, height: cell, fill: colour, stroke: "#fff" }),
      text(x + cell / 2, y + cell / 2, net, { fill: ink, "font-size": Math.min(15, cell / 3.4, (1.5 * cell) / net.length) }));
    block.onclick = () => labels[i] !== "rest" && select(i);
    return block;
  });
  const frame = (y, rows, stroke, thick) => svg("rect", { x: left, y, width: side, height: cell * rows, fill: "none", stroke, "stroke-width": thick });
  return [drawing([0, 0, width, height], "Block model",
    svg("g", { "font-size": 12 }, labels.flatMap((label, i) => [
      text(left + cell * (i + 0.5), top - 11, label),
      text(left - 8, top + cell * (i + 0.5), names[i], { "text-anchor": "end" }),
    ])),
    blocks, frame(top, labels.length, "#d8dee4", 1),
    selected === null ? [] : frame(top + cell * Math.min(selected, labels.length - 1), 1, INK, 2),
    blockLegend(data.blocks, 100, width - 200, top + side + 18))];
}

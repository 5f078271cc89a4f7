// The ranked HAM, the sizes, and the clusters' block model.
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

function drawRankedHam() {
  const steps = data.curve;
  const shares = linearTicks(steps.at(-1)[0]), hams = linearTicks(Math.max(...steps.map(([, ham]) => ham)) || 1);
  const x = (share) => LEFT + ((RIGHT - LEFT) * share) / shares.at(-1);
  const y = (ham) => BOTTOM - ((BOTTOM - TOP) * ham) / hams.at(-1);
  const each = (data.starts.length - 1) / steps.length;
  return chart("Ranked HAM",
    `HAM of the gangs, best gang first${each >= 1.5 ? `, averaged in steps of about ${figure(each, true)}` : ""}.`,
    ["share of the vertices covered", shares.map((share) => [x(share), `${short(100 * share)}%`])],
    ["HAM", hams.map((ham) => [y(ham), short(ham)])],
    trace(steps.flatMap(([share, ham], i) => [[x(steps[i - 1]?.[0] ?? 0), y(ham)], [x(share), y(ham)]])));
}

function drawSizes() {
  const points = data.curve, [last, most] = [points.at(-1)[0], points[0][1]];
  const bars = last <= 30, logarithmic = most > 200, numbered = bars && data.blocks;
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

function drawBlocks(selected, select) {
  const { labels, positive, negative } = data.blocks;
  const margin = 36, cell = Math.min(110, 480 / labels.length), size = margin + cell * labels.length + 2;
  const totals = positive.flatMap((row, i) => row.map((plus, j) => plus + negative[i][j])).filter(Boolean);
  const [least, most] = [Math.min(...totals), Math.max(...totals)];
  const roomy = labels.length <= 8;
  const cells = labels.flatMap((_, i) => labels.map((_, j) => {
    const plus = positive[i][j], minus = negative[i][j], total = plus + minus;
    const [x, y] = [margin + cell * j, margin + cell * i];
    const side = cell * (roomy ? 0.94 : 0.35 + (0.59 * Math.log((2 * total) / least)) / Math.log((2 * most) / least));
    const corner = (cell - side) / 2, split = side * (plus / total);
    const part = (from, height, kind) => svg("rect", {
      x: x + corner, y: y + corner + from, width: side, height, fill: `var(--${kind})`,
    });
    const sums = [plus && `+${short(plus)}`, minus && `\u2212${short(minus)}`].filter(Boolean).join(" ");
    const block = svg("g", { class: "block" },
      svg("title", {}, `${labels[i]} and ${labels[j]}: ${sums || "no edges"}`),
      svg("rect", { x, y, width: cell, height: cell, fill: "#f5f6f8", stroke: "#fff" }),
      total ? [part(0, split, "friend"), part(split, side - split, "foe")] : [],
      roomy ? svg("text", {
        x: x + cell / 2, y: y + cell / 2, dy: "0.35em", "text-anchor": "middle",
        style: `fill:#fff;font-weight:700;font-size:${Math.min(16, cell / 6.5, (1.35 * cell) / sums.length)}px`,
      }, sums) : []);
    block.onclick = () => labels[i] !== "rest" && select(i);
    return block;
  }));
  const middle = (i) => margin + cell * (i + 0.5);
  const row = Math.min(selected, labels.length - 1);
  return [
    svg("svg", { viewBox: `0 0 ${size + 12} ${size}`, role: "img", "aria-label": "Block model", style: `max-height:${size}px` },
      svg("g", { class: "axis" }, labels.flatMap((name, i) => [
        svg("text", { x: middle(i) + (name === "rest" ? 5 : 0), y: margin - 8, "text-anchor": "middle" }, name),
        svg("text", { x: margin - 8, y: middle(i), dy: "0.35em", "text-anchor": "end" }, name),
      ])),
      cells,
      svg("rect", {
        x: margin, y: margin + cell * row, width: cell * labels.length, height: cell,
        fill: "none", stroke: "#1c2128", "stroke-width": 2,
      })),
    html("p", { class: "legend hint" },
      `Block model: weight within and between ${noun}s. Blue, on top, is positive and orange negative.`,
      roomy ? "" : " A larger square holds more."),
  ];
}

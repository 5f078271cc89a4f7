// What changed, and for a timeline the flow of tracks, the period in view and a member's history.
const time = { at: 0, followed: null };

function showChanges(changes, title) {
  const sentence = { merged: "merged into track ", split: "split from track " };
  const line = ({ track, change, other, joined, left, group }) => {
    const row = html("tr", {}, html("td", {}, figure(track)), html("td", {}, (sentence[change] ?? change) + (other ?? "")),
      html("td", {}, joined), html("td", {}, left));
    row.onclick = () => group >= 0 && group < groups.length && select(group);
    return row;
  };
  const counts = Object.entries(changes.counts).map(([change, count]) => `${figure(count)} ${change}`);
  const headings = ["track", "change", "joined", "left"].map((name) => html("th", { scope: "col" }, name));
  byId("changes").hidden = false;
  byId("changes").replaceChildren(html("h2", {}, title), html("p", {}, counts.join(", ") || "There are no groups."),
    changes.rows.length ? html("div", { class: "short" }, html("table", { class: "words" }, html("thead", {}, html("tr", {}, headings)), html("tbody", {}, changes.rows.map(line)))) : "",
    changes.more ? html("p", { class: "hint" }, `The result's table has ${figure(changes.more)} more.`) : "");
}

// Each track keeps its place in the stack, and a new one goes beside the one that it came from.
function stacks() {
  const { nodes, bands } = report.flow;
  let before = new Map();
  return nodes.map((period, p) => {
    const height = ([group]) => {
      const from = (bands[p - 1] ?? []).filter(([, to]) => to === group);
      const total = from.reduce((sum, [, , count]) => sum + count, 0);
      return total ? from.reduce((sum, [source, , count]) => sum + before.get(source) * count, 0) / total : 1e3 + group;
    };
    const order = period.map((node) => [height(node), node]).sort((a, b) => a[0] - b[0]).map(([, node]) => node);
    before = new Map(order.map(([group], place) => [group, place]));
    return order;
  });
}

function flowDrawing() {
  const { steps, bands, colours } = report.flow, [width, height, gap] = [1400, 330, 5];
  const mined = steps.flatMap((step, i) => (step.mined ? [i] : []));
  const pitch = (width - 60) / steps.length, thick = Math.min(46, pitch * 0.42), x = (i) => 30 + pitch * (i + 0.5);
  const columns = stacks(), total = (period) => period.reduce((sum, [, , size]) => sum + size, 0);
  const unit = Math.min(...columns.map((period) => (height - gap * period.length) / (total(period) || 1)));
  const colour = (track) => colours[ranks.get(track) % colours.length];
  const weight = new Map();
  for (const [, track, size] of columns.flat()) weight.set(track, (weight.get(track) ?? 0) + size);
  const ranks = new Map([...weight].sort((a, b) => b[1] - a[1]).map(([track], rank) => [track, rank]));
  const boxes = columns.map((period, p) => {
    let y = 8;
    return new Map(period.map(([group, track, size]) => {
      const box = { group, track, size, x: x(mined[p]), y, out: y, into: y };
      y += size * unit + gap;
      return [group, box];
    }));
  });
  const ribbons = bands.flatMap((period, p) => period.map(([a, b, count]) => [boxes[p].get(a), boxes[p + 1].get(b), count])
    .sort((m, n) => m[0].y - n[0].y || m[1].y - n[1].y).map(([from, to, count]) => {
      const h = Math.min(count * unit, from.y + from.size * unit - from.out, to.y + to.size * unit - to.into);
      const [y0, y1, x0, x1] = [from.out + h / 2, to.into + h / 2, from.x + thick / 2, to.x - thick / 2];
      from.out += h;
      to.into += h;
      const [m, e] = [(x0 + x1) / 2, h / 2];
      const d = `M${x0} ${y0 - e}C${m} ${y0 - e} ${m} ${y1 - e} ${x1} ${y1 - e}V${y1 + e}C${m} ${y1 + e} ${m} ${y0 + e} ${x0} ${y0 + e}Z`;
      return svg("path", { class: "band", d, fill: colour(from.track), opacity: 0.4 },
        svg("title", {}, `${counted(count, "member")} from track ${from.track} to track ${to.track}`));
    }));
  const nodes = boxes.flatMap((period, p) => [...period.values()].map(({ group, track, size, x, y }) => {
    const held = time.followed?.[p]?.includes(group);
    const node = svg("g", { class: held ? "node found" : "node" },
      svg("title", {}, `${steps[mined[p]].name}: track ${track}, ${counted(size, "member")}`),
      svg("rect", { x: x - thick / 2, y, width: thick, height: size * unit, fill: colour(track), stroke: held ? "#000" : "none", "stroke-width": 2.5 }),
      size * unit > 12 && thick > 7 * String(track).length ? svg("text", {
        x, y: y + (size * unit) / 2, dy: "0.35em", "text-anchor": "middle", "font-size": 11, fill: ranks.get(track) % colours.length ? "#000" : "#fff",
      }, String(track)) : []);
    node.onclick = () => { showPeriod(p); select(group); };
    return node;
  }));
  const every = Math.ceil((8 * Math.max(...steps.map((step) => step.name.length)) + 10) / pitch);
  const names = steps.flatMap((step, i) => i % every ? [] : [svg("text", {
    x: x(i), y: height + 26, "text-anchor": "middle", "font-size": 13, fill: step.mined ? "#1c2128" : "#8c959f",
  }, step.name)]);
  const now = svg("rect", { x: x(mined[time.at]) - pitch / 2, width: pitch, height: height + 12, fill: "#e3e6ea" });
  return svg("svg", { viewBox: `0 0 ${width} ${height + 34}`, class: "free", role: "img", "aria-label": "Flow of the tracks", "font-family": FONT },
    now, ribbons, nodes, names);
}

function showPeriod(at) {
  const step = report.flow.steps.filter((s) => s.mined)[at];
  time.at = byId("period").value = at;
  byId("period-name").textContent = step.span === step.name ? step.name : `${step.name} (${step.span})`;
  byId("flow-drawing").replaceChildren(flowDrawing());
  open(report.periods[at]);
  showChanges(data.changes, `What changed in ${step.name}`);
}

// Show one member through all periods: the exact match of the name, or else the first partial one.
function showHistory(wanted) {
  const lower = (period) => [period.names, period.ids ?? []].map((names) => names.map((name) => name.toLowerCase()));
  const idOf = (period, v) => (period.ids ?? period.names)[v];
  const first = (test) => report.periods.flatMap((period) => (period.lower ??= lower(period)).map((names) => names.findIndex(test))
    .filter((v) => v >= 0).map((v) => [idOf(period, v), period.names[v]]))[0];
  const member = wanted && (first((name) => name === wanted) ?? first((name) => name.includes(wanted)));
  time.followed = member && report.periods.map((period) => {
    const v = (period.ids ?? period.names).indexOf(member[0]);
    return range(0, period.starts.length - 1).filter((g) => v >= 0 && period.vertex.slice(period.starts[g], period.starts[g + 1]).includes(v));
  }) || null;
  const names = report.flow.steps.filter((step) => step.mined).map((step) => step.name), spells = [];
  time.followed?.forEach((held, p) => {
    const tracks = report.periods[p].columns.find((column) => column.name === "track").values;
    const where = held.length ? `track ${held.slice(0, 5).map((g) => tracks[g]).join(", ")}` : `in no listed ${noun}`;
    if (spells.at(-1)?.where === where) spells.at(-1).last = p;
    else spells.push({ where, first: p, last: p });
  });
  const spell = ({ where, first, last }) => {
    const button = html("button", {}, `${names[first]}${last > first ? ` to ${names[last]}` : ""}: ${where}`);
    button.onclick = () => showPeriod(first);
    return button;
  };
  byId("history").replaceChildren(...(member ? [html("b", {}, `${member[1]}: `), ...spells.map(spell)] : [wanted ? "No member has that in its name." : ""]));
  byId("flow-drawing").replaceChildren(flowDrawing());
}

function startTimeline() {
  byId("flow").hidden = false;
  byId("flow-hint").textContent = `The first ${report.flow.most} ${noun}s of each period, less those of one member. A band's width is the members that it carries.`;
  byId("period").max = report.periods.length - 1;
  byId("period").oninput = (event) => showPeriod(+event.target.value);
  byId("member").oninput = (event) => showHistory(event.target.value.trim().toLowerCase());
  byId("member").after(saveButton(flowDrawing, "tracks"));
  showPeriod(report.periods.length - 1);
}

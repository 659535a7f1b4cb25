// Drawing the chart: one SVG for each machine, so that the axis can stick and pages break between rows.
// The plant's own text reaches the page only through textContent.
const ROW = 38, AXIS = 52, PAPER_WIDTH = 1040;
const MANY_MACHINES = 30; // with more, the chart scrolls in its own box, and rows are drawn as they come into it
const STEPS = [300, 900, 1800, HOUR, 2 * HOUR, 3 * HOUR, 6 * HOUR, 12 * HOUR, DAY];
const PAUSES = { down: "Down", downtime: "Downtime", off_shift: "Off shift" };
const PALETTE = "#9ecae8 #f9c784 #a8dba0 #d3b8e6 #f3e77c #86d8cf #f7b6cd #cdb79a #c3d36b #a9b2f2 #f4a58a #cfd4da".split(" ");
// What the reader chose, which outlasts a new plan. `whole` means that the view follows the plan's length.
const view = { start: 0, end: 1, whole: true, lot: null, byProduct: false, folded: false, top: 0 };
const colours = new Map(); // by product
const FAMILY = getComputedStyle(document.body).fontFamily;
const FONTS = { plain: `10.5px ${FAMILY}`, name: `600 10.5px ${FAMILY}`, machine: `600 12px ${FAMILY}` };
const ruler = document.createElement("canvas").getContext("2d");
const tips = new WeakMap();
let gantt, frame; // the chart's element, and the measures and rows of its last drawing

function add(parent, tag, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

function folds() {
  return view.folded ? chart.folds : [];
}

function colourOf(product) {
  if (!colours.has(product)) {
    const number = colours.size;
    colours.set(product, PALETTE[number] ?? `hsl(${(number * 137.5) % 360} 60% ${68 + 8 * (number % 3)}%)`);
  }
  return colours.get(product);
}

function xOf(instant) {
  const share = (reading(instant, folds()) - frame.from) / frame.span;
  return frame.gutter + Math.min(1, Math.max(0, share)) * (frame.width - frame.gutter);
}

function inView(start, end) {
  return end > view.start && start < view.end;
}

function placeOf(start, end) {
  const x = xOf(start);
  return { x, width: Math.max(1, xOf(end) - x) };
}

function box(parent, kind, place, inset) {
  return add(parent, "rect", { class: kind, ...place, y: inset, height: ROW - 2 * inset });
}

// The pixels that a text needs. The fonts are those of chart.css.
function widthOf(text, font = FONTS.plain) {
  ruler.font = font;
  return ruler.measureText(text).width + 3;
}

// The text followed by `rest`, cut short to fit into `width`. Empty if under two letters of it would be left.
function shortened(text, width, rest = "", font = FONTS.plain) {
  if (widthOf(text + rest, font) <= width) return text + rest;
  const letters = [...text].slice(0, width / 3);
  while (letters.length > 1 && widthOf(`${letters.join("")}…${rest}`, font) > width) letters.pop();
  return letters.length > 1 ? `${letters.join("")}…${rest}` : "";
}

// Writes the first of the texts that fits.
function label(parent, kind, { x, width }, y, texts, font) {
  const text = texts.find((text) => text && widthOf(text, font) <= width);
  if (text) add(parent, "text", { class: kind, x: x + width / 2, y, "text-anchor": "middle" }, text);
}

// The places in view between start and end in which the machine works. Those that meet at a fold are joined.
function working(start, end, pauses) {
  const stretches = [];
  for (const pause of pauses) {
    if (pause.end <= start || pause.start >= end) continue;
    stretches.push([start, pause.start]);
    start = pause.end;
  }
  const joined = [];
  for (const [from, to] of [...stretches, [start, end]].filter(([from, to]) => from < to && inView(from, to))) {
    if (joined.length && xOf(from) === xOf(joined.at(-1)[1])) joined.at(-1)[1] = to;
    else joined.push([from, to]);
  }
  return joined.map((stretch) => placeOf(...stretch));
}

function batchText(machine, batch) {
  const jobs = `${batch.jobs.toLocaleString("en")} ${batch.jobs === 1 ? "job" : "jobs"}${batch.running ? ", running" : ""}`;
  const setup = batch.setup ? `, after a setup of ${batch.setup}` : "";
  const tool = batch.tool ? `, with tool ${batch.tool}` : "";
  return `${machine.id}: ${jobs}, ${spanText(batch.start, batch.end)}${tool}${setup}`;
}

function drawBatch(row, machine, batch, pauses) {
  const lot = chart.lots[batch.lot], kind = view.byProduct ? "product" : lot.state;
  const group = add(row, "g", { class: lot.id === view.lot ? "batch picked" : "batch", "data-lot": lot.id });
  tips.set(group, () => [lot.id, batchText(machine, batch), ...lot.facts]);
  if (batch.setup) {
    for (const place of working(batch.setupStart, batch.setupEnd, pauses)) box(group, "setup", place, ROW / 4);
  }
  const ending = lot.id.match(/[^-_ /.]+$/)?.[0], jobs = batch.jobs.toLocaleString("en");
  for (const place of working(batch.start, batch.end, pauses)) {
    const bar = box(group, kind, place, 3);
    if (view.byProduct) bar.setAttribute("fill", colourOf(lot.product));
    if (view.byProduct && lot.state !== "on_time") add(group, "rect", { class: `mark ${lot.state}`, ...place, y: ROW - 6, height: 5 });
    if (place.width < 14) continue;
    label(group, `${kind} name`, place, 12, [lot.id, ending && `…${ending}`], FONTS.name);
    const contents = [`${lot.product} × ${jobs}`, shortened(lot.product, place.width, `×${jobs}`), `×${jobs}`];
    label(group, `${kind} contents`, place, 25, contents);
  }
}

function drawRow(row, machine) {
  const name = shortened(machine.id, frame.gutter - 4, "", FONTS.machine) || machine.id;
  tips.set(row, () => (name === machine.id ? null : [machine.id]));
  add(machine.href ? add(row, "a", { href: machine.href }) : row, "text", { class: "machine", y: ROW / 2 }, name);
  add(row, "path", { class: "grid", d: `M0 ${ROW}H${frame.width}${frame.grid}` });
  const pauses = machine.pauses.filter((pause) => inView(pause.start, pause.end));
  for (const pause of pauses.filter((pause) => xOf(pause.start) < xOf(pause.end))) {
    const group = add(row, "g", {}), kind = PAUSES[pause.kind], place = placeOf(pause.start, pause.end);
    tips.set(group, () => [`${machine.id}: ${kind}`, spanText(pause.start, pause.end), pause.reason ?? ""]);
    box(group, pause.kind, place, pause.kind === "off_shift" ? 0 : 3);
    if (pause.kind !== "off_shift") label(group, "reason", place, ROW / 2, [pause.reason, kind]);
  }
  for (const batch of machine.batches) {
    if (inView(batch.setupStart, batch.end)) drawBatch(row, machine, batch, pauses);
  }
  if (frame.foldLines) add(row, "path", { class: "fold", d: frame.foldLines });
  const due = chart.byId.get(view.lot)?.due;
  if (inView(due, due)) add(row, "path", { class: "due", d: `M${xOf(due)} 0V${ROW}` });
}

// Of instants in order, those that are at least `gap` pixels after the last one taken.
function spaced(instants, gap) {
  let last = -Infinity;
  return instants.filter((instant) => xOf(instant) - last >= gap && (last = xOf(instant)));
}

function drawAxis() {
  const axis = add(gantt, "svg", { class: "axis", viewBox: `0 0 ${frame.width} ${AXIS}` });
  const perPixel = frame.span / (frame.width - frame.gutter);
  const step = STEPS.find((step) => step >= 46 * perPixel) ?? DAY;
  const shown = (instant) => instantOf(reading(instant, folds()), folds()); // a fold's end, for an instant in it
  // Of several midnights in one fold, the last names the day that follows it.
  const midnights = ticks(view.start, view.end, DAY).filter((day, at, all) => shown(day) !== shown(all[at + 1]));
  const days = spaced(midnights, 78);
  const hours = step < DAY ? spaced([...new Set(ticks(view.start, view.end, step).map(shown))], 40) : [];
  const unnamedStart = xOf(days[0] ?? view.end) - frame.gutter > 78 ? [shown(view.start)] : [];
  for (const day of [...unnamedStart, ...days].filter((day) => xOf(day) < frame.width - 76)) {
    add(axis, "text", { class: "day", x: xOf(day) + 4, y: 26 }, dayText(day));
  }
  for (const hour of hours.filter((hour) => xOf(hour) < frame.width - 38)) {
    add(axis, "text", { class: "hour faint", x: xOf(hour) + 4, y: 43 }, clockText(hour));
  }
  const lines = (instants, top) => instants.map((instant) => `M${xOf(instant)} ${top}V${AXIS}`).join("");
  add(axis, "path", { class: "grid", d: `M0 ${AXIS}H${frame.width}${lines(days, 18)}${lines(hours, 36)}` });
  const lot = chart.byId.get(view.lot);
  if (lot?.dueText) {
    const x = xOf(lot.due), left = x < frame.width / 2;
    const text = `${lot.due < view.start ? "← " : ""}Due ${lot.dueText}${lot.due > view.end ? " →" : ""}`;
    add(axis, "text", { class: "day", x: x + (left ? 6 : -6), y: 8, "text-anchor": left ? "start" : "end" }, text);
    if (inView(lot.due, lot.due)) add(axis, "path", { class: "due", d: `M${x} 0V${AXIS}` });
  }
  frame.grid = lines(hours.length ? hours : days, 0);
  frame.foldLines = lines(folds().filter(([start]) => inView(start, start)).map(([start]) => start), 0);
}

// Draws the rows that are still empty: all of them, or those in and near the chart's box.
function drawRows(all) {
  frame.rows.forEach((row, number) => {
    const near = number * ROW > view.top - 300 && number * ROW < view.top + innerHeight + 300;
    if (!row.firstChild && (all || near)) drawRow(row, chart.machines[number]);
  });
}

function draw(forPaper = false) {
  if (!chart) return;
  const tall = chart.machines.length > MANY_MACHINES;
  gantt.classList.toggle("tall", tall);
  gantt.classList.toggle("picking", view.lot !== null);
  const width = forPaper ? PAPER_WIDTH : Math.max(240, gantt.clientWidth), from = reading(view.start, folds());
  const names = Math.max(...chart.machines.map((machine) => widthOf(machine.id, FONTS.machine)));
  frame = { width, gutter: Math.min(names + 10, 180, width / 4), from, span: reading(view.end, folds()) - from };
  gantt.replaceChildren();
  drawAxis();
  frame.rows = chart.machines.map(() => add(gantt, "svg", { viewBox: `0 0 ${width} ${ROW}` }));
  drawRows(forPaper || !tall);
  if (tall) gantt.scrollTop = view.top;
  const end = folds().find(([, end]) => end === view.end)?.[0] ?? view.end;
  document.getElementById("span").textContent = spanText(view.start, end);
}

// Drawing the chart: one SVG for each machine, so that the axis can stick and pages break between rows.
// The plant's own text reaches the page only through textContent.
let gantt, ROW, GUTTER;
const LETTER = 6.6; // about the width of one, in pixels
const AXIS = 52;
const STEPS = [300, 900, 1800, HOUR, 2 * HOUR, 3 * HOUR, 6 * HOUR, 12 * HOUR, DAY];
const PAUSES = { down: "Down", downtime: "Downtime", off_shift: "Off shift" };
const view = { start: 0, end: 1, width: 1, lot: null, whole: true };
const tips = new WeakMap();

function add(parent, tag, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

function xOf(instant) {
  const share = (instant - view.start) / (view.end - view.start);
  return GUTTER + Math.min(1, Math.max(0, share)) * (view.width - GUTTER);
}

function inView(start, end) {
  return end > view.start && start < view.end;
}

function box(parent, kind, start, end, inset) {
  const x = xOf(start), width = Math.max(1, xOf(end) - x);
  add(parent, "rect", { class: kind, x, width, y: inset, height: ROW - 2 * inset });
  return { x, width };
}

// Writes the first of the texts that fits.
function label(parent, kind, { x, width }, texts) {
  const needs = (text) => LETTER * (text.length + (text.match(/[\u2e80-\uffff]/g)?.length ?? 0)) + 5;
  const text = texts.find((text) => text && needs(text) <= width);
  if (text) add(parent, "text", { class: kind, x: x + width / 2, y: ROW / 2, "text-anchor": "middle" }, text);
}

// The stretches in view between start and end in which the machine works.
function working(start, end, pauses) {
  const stretches = [];
  for (const pause of pauses) {
    if (pause.end <= start || pause.start >= end) continue;
    stretches.push([start, pause.start]);
    start = pause.end;
  }
  return [...stretches, [start, end]].filter(([from, to]) => from < to && inView(from, to));
}

function batchText(machine, batch) {
  const setup = batch.setup ? `, after a setup of ${batch.setup}` : "";
  const tool = batch.tool ? `, with tool ${batch.tool}` : "";
  return `${machine.id}: ${batch.jobs}, ${spanText(batch.start, batch.end)}${tool}${setup}`;
}

function drawBatch(row, machine, batch, pauses) {
  const lot = chart.lots[batch.lot];
  const group = add(row, "g", { class: lot.id === view.lot ? "batch picked" : "batch", "data-lot": lot.id });
  tips.set(group, () => [lot.id, batchText(machine, batch), ...lot.facts]);
  if (batch.setup) {
    for (const stretch of working(batch.setupStart, batch.setupEnd, pauses)) box(group, "setup", ...stretch, ROW / 4);
  }
  const boxes = working(batch.start, batch.end, pauses).map((part) => box(group, lot.state, ...part, ROW / 9));
  const ending = lot.id.match(/[^-_ /.]+$/)?.[0];
  for (const place of boxes) label(group, lot.state, place, [lot.id, ending && `…${ending}`]);
}

function drawRow(machine, grid) {
  const row = add(gantt, "svg", { viewBox: `0 0 ${view.width} ${ROW}` });
  const name = machine.id.length > 20 ? `${machine.id.slice(0, 19)}…` : machine.id;
  tips.set(row, () => (name === machine.id ? null : [machine.id]));
  add(row, "text", { class: "machine", y: ROW / 2 }, name);
  add(row, "path", { class: "grid", d: `M0 ${ROW}H${view.width}${grid}` });
  const pauses = machine.pauses.filter((pause) => inView(pause.start, pause.end));
  for (const pause of pauses) {
    const group = add(row, "g", {}), kind = PAUSES[pause.kind];
    tips.set(group, () => [`${machine.id}: ${kind}`, spanText(pause.start, pause.end), pause.reason ?? ""]);
    const place = box(group, pause.kind, pause.start, pause.end, pause.kind === "off_shift" ? 0 : ROW / 9);
    if (pause.kind !== "off_shift") label(group, "reason", place, [pause.reason, kind]);
  }
  for (const batch of machine.batches) {
    if (inView(batch.setupStart, batch.end)) drawBatch(row, machine, batch, pauses);
  }
  const due = chart.byId.get(view.lot)?.due;
  if (inView(due, due)) add(row, "path", { class: "due", d: `M${xOf(due)} 0V${ROW}` });
}

// Returns the path of the grid lines.
function drawAxis() {
  const axis = add(gantt, "svg", { class: "axis", viewBox: `0 0 ${view.width} ${AXIS}` });
  const perPixel = (view.end - view.start) / (view.width - GUTTER);
  const step = STEPS.find((step) => step >= 46 * perPixel) ?? DAY;
  const days = ticks(view.start, view.end, DAY * Math.ceil((84 * perPixel) / DAY));
  const hours = step < DAY ? ticks(view.start, view.end, step) : [];
  const unnamedStart = xOf(days[0] ?? view.end) - GUTTER > 84 ? [view.start] : [];
  for (const day of [...unnamedStart, ...days].filter((day) => xOf(day) < view.width - 76)) {
    add(axis, "text", { class: "day", x: xOf(day) + 4, y: 26 }, dayText(day));
  }
  for (const hour of hours.filter((hour) => xOf(hour) < view.width - 38)) {
    add(axis, "text", { class: "hour faint", x: xOf(hour) + 4, y: 43 }, clockText(hour));
  }
  const lines = (instants, top) => instants.map((instant) => `M${xOf(instant)} ${top}V${AXIS}`).join("");
  add(axis, "path", { class: "grid", d: `M0 ${AXIS}H${view.width}${lines(days, 18)}${lines(hours, 36)}` });
  const lot = chart.byId.get(view.lot);
  if (lot) {
    const x = xOf(lot.due), left = x < view.width / 2;
    const text = `${lot.due < view.start ? "← " : ""}Due ${lot.dueText}${lot.due > view.end ? " →" : ""}`;
    add(axis, "text", { class: "day", x: x + (left ? 6 : -6), y: 8, "text-anchor": left ? "start" : "end" }, text);
    if (inView(lot.due, lot.due)) add(axis, "path", { class: "due", d: `M${x} 0V${AXIS}` });
  }
  return lines(hours.length ? hours : days, 0);
}

function draw() {
  if (!chart) return;
  view.width = Math.max(GUTTER + 200, gantt.clientWidth);
  gantt.replaceChildren();
  gantt.classList.toggle("picking", view.lot !== null);
  const grid = drawAxis();
  for (const machine of chart.machines) drawRow(machine, grid);
  document.getElementById("span").textContent = spanText(view.start, view.end);
}

// Zooming, picking a lot and tooltips.
const tip = document.getElementById("tip");
let search, picked;
const brush = Object.assign(document.createElement("div"), { id: "brush" });
let dragFrom = null;

function show(start, end) {
  const margin = Math.min(20 * DAY, (chart.reach[1] - chart.reach[0]) / 50);
  const first = chart.reach[0] - margin, last = chart.reach[1] + margin;
  const span = Math.min(last - first, Math.max(HOUR / 2, end - start));
  view.start = Math.min(last - span, Math.max(first, start));
  view.end = view.start + span;
  view.whole = start === chart.work[0] && end === chart.work[1];
  draw();
}

function zoom(factor, around = (view.start + view.end) / 2) {
  show(around - factor * (around - view.start), around + factor * (view.end - around));
}

function pan(share) {
  const step = share * (view.end - view.start);
  show(view.start + step, view.end + step);
}

function instantAt(clientX) {
  const share = (clientX - gantt.getBoundingClientRect().left - GUTTER) / (view.width - GUTTER);
  return view.start + Math.min(1, Math.max(0, share)) * (view.end - view.start);
}

function fill(element, [title, ...lines]) {
  const make = (tag, textContent) => Object.assign(document.createElement(tag), { textContent });
  element.replaceChildren(make("strong", title), ...lines.map((line) => make("div", line)));
}

// Picks the lot with this id, or none, and widens the view to all its parts and its due date.
function pick(id, widen = true) {
  if (!chart) return;
  const lot = chart.byId.get(id);
  view.lot = lot ? id : null;
  picked.hidden = !lot;
  if (document.activeElement !== search) search.value = lot?.id ?? "";
  for (const row of document.querySelectorAll("tr[data-lot]")) {
    row.classList.toggle("picked", row.dataset.lot === view.lot);
  }
  if (!lot) return draw();
  const parts = chart.machines.flatMap((machine) =>
    machine.batches.filter((batch) => chart.lots[batch.lot] === lot).map((batch) => [machine, batch]));
  fill(picked, [lot.id, lot.facts.join(" · "), ...parts.map((part) => batchText(...part))]);
  picked.prepend(Object.assign(document.createElement("button"), { textContent: "Clear", onclick: () => pick(null) }));
  if (!widen) return draw();
  const instants = parts.flatMap(([, batch]) => [batch.setupStart, batch.end]);
  if (Math.abs(lot.due - chart.now) < 30 * DAY) instants.push(lot.due - HOUR / 4, lot.due + HOUR / 4);
  show(Math.min(view.start, ...instants), Math.max(view.end, ...instants));
}

const actions = {
  earlier: () => pan(-0.5),
  later: () => pan(0.5),
  "zoom-in": () => zoom(0.5),
  "zoom-out": () => zoom(2),
  "first-day": () => show(chart.now, chart.now + DAY),
  whole: () => show(...chart.work),
};

function find() {
  const typed = search.value.trim().toLowerCase();
  const holding = chart.lots.filter((lot) => typed && lot.id.toLowerCase().includes(typed));
  const named = holding.find((lot) => lot.id === search.value) ?? holding.find((lot) => lot.id.toLowerCase() === typed);
  pick((named ?? (holding.length === 1 ? holding[0] : null))?.id);
}

addEventListener("pointermove", (event) => {
  const lines = dragFrom === null && tips.get(event.target.closest?.("g, svg"))?.();
  tip.hidden = !lines;
  if (lines) {
    fill(tip, lines);
    tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - 460))}px`;
    const below = event.clientY + 18, fits = below + tip.offsetHeight < innerHeight;
    tip.style.top = `${fits ? below : event.clientY - tip.offsetHeight - 10}px`;
  } else if (dragFrom !== null) {
    brush.style.left = `${Math.min(dragFrom, event.clientX) - gantt.getBoundingClientRect().left}px`;
    brush.style.width = `${Math.abs(event.clientX - dragFrom)}px`;
    gantt.append(brush);
  }
});

addEventListener("pointerup", (event) => {
  if (dragFrom === null) return;
  const [left, right] = [Math.min(dragFrom, event.clientX), Math.max(dragFrom, event.clientX)];
  dragFrom = null;
  if (right - left > 6) return show(instantAt(left), instantAt(right));
  const id = event.target.closest?.("[data-lot]")?.dataset.lot;
  search.blur();
  pick(id === view.lot ? null : id);
});

addEventListener("pointercancel", () => {
  dragFrom = null;
  brush.remove();
});

function wheel(event) {
  if (!event.ctrlKey) return;
  event.preventDefault();
  zoom(event.deltaY > 0 ? 1.25 : 0.8, instantAt(event.clientX));
}

addEventListener("keydown", (event) => event.key === "Escape" && pick(null));
addEventListener("resize", draw);

addEventListener("click", ({ target }) => {
  const id = target.closest("tr[data-lot]")?.dataset.lot;
  if (!chart?.byId.has(id) || target.closest("a")) return;
  pick(id);
  document.getElementById("schedule").scrollIntoView();
});

function setUpChart() {
  chart = JSON.parse(document.getElementById("chart")?.textContent ?? "null");
  if (!chart) return;
  chart.byId = new Map(chart.lots.map((lot) => [lot.id, lot]));
  [gantt, search, picked] = ["gantt", "search", "picked"].map((id) => document.getElementById(id));
  ROW = chart.machines.length > 25 ? 22 : 34;
  GUTTER = 20 + 8 * Math.min(20, Math.max(...chart.machines.map((machine) => machine.id.length)));
  for (const [id, action] of Object.entries(actions)) document.getElementById(id).onclick = action;
  search.oninput = find;
  gantt.onpointerdown = (event) => {
    if (event.button === 0) dragFrom = event.clientX;
  };
  gantt.addEventListener("wheel", wheel, { passive: false });
  show(...(view.whole ? chart.work : [view.start, view.end]));
  if (view.lot !== null) pick(view.lot, false);
}

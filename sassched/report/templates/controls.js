// The chart's controls: zooming, colouring, folding, picking a lot and tooltips.
const tip = document.getElementById("tip");
const brush = make("div", { id: "brush" });
const MOST_KEYS = 30; // products in the legend
let search, picked, dragFrom = null;

function make(tag, properties) {
  return Object.assign(document.createElement(tag), properties);
}

// Shows the axis between two readings, as far as the plan and its due dates reach.
function showReadings(start, end, whole = false) {
  const reach = chart.reach.map((instant) => reading(instant, folds()));
  const margin = Math.min(20 * DAY, (reach[1] - reach[0]) / 50), first = reach[0] - margin, last = reach[1] + margin;
  const span = Math.max(HOUR / 2, Math.min(last - first, end - start));
  start = Math.max(first, Math.min(last - span, start));
  Object.assign(view, { start: instantOf(start, folds()), end: instantOf(start + span, folds()), whole });
  draw();
}

function show(start, end, whole = false) {
  showReadings(reading(start, folds()), reading(end, folds()), whole);
}

function showAgain() {
  show(...(view.whole ? chart.work : [view.start, view.end]), view.whole);
}

function readingAt(clientX) {
  const share = (clientX - gantt.getBoundingClientRect().left - frame.gutter) / (frame.width - frame.gutter);
  return frame.from + Math.min(1, Math.max(0, share)) * frame.span;
}

function zoom(factor, around = frame.from + frame.span / 2) {
  const start = around - factor * (around - frame.from);
  showReadings(start, start + factor * frame.span);
}

function pan(share) {
  showReadings(frame.from + share * frame.span, frame.from + (1 + share) * frame.span);
}

function fill(element, [title, ...lines]) {
  element.replaceChildren(make("strong", { textContent: title }), ...lines.map((line) => make("div", { textContent: line })));
}

// Marks the picked lot outside the chart. Returns its batches, each as [machine, batch].
function describePicked() {
  const lot = chart.byId.get(view.lot);
  view.lot = lot?.id ?? null;
  picked.hidden = !lot;
  if (document.activeElement !== search) search.value = lot?.id ?? "";
  for (const row of document.querySelectorAll("tr[data-lot]")) row.classList.toggle("picked", row.dataset.lot === view.lot);
  if (!lot) return [];
  const parts = chart.machines.flatMap((machine) =>
    machine.batches.filter((batch) => chart.lots[batch.lot] === lot).map((batch) => [machine, batch]));
  fill(picked, [lot.id, lot.facts.join(" · "), ...parts.map((part) => batchText(...part))]);
  if (lot.href) picked.firstChild.replaceChildren(make("a", { href: lot.href, textContent: lot.id }));
  picked.prepend(make("button", { textContent: "Clear", onclick: () => pick(null) }));
  return parts;
}

// Picks the lot with this id, or none, and widens the view to all its parts and its due date.
function pick(id) {
  view.lot = id;
  const parts = describePicked(), lot = chart.byId.get(id);
  if (!lot) return draw();
  const tops = parts.map(([machine]) => ROW * chart.machines.indexOf(machine));
  const seen = (top) => top > view.top - ROW && top < view.top + gantt.clientHeight - AXIS;
  if (tops.length && !tops.some(seen)) view.top = Math.max(0, tops[0] - ROW);
  const instants = parts.flatMap(([, batch]) => [batch.setupStart, batch.end]);
  if (Math.abs(lot.due - chart.now) < 30 * DAY) instants.push(lot.due - HOUR / 4, lot.due + HOUR / 4);
  show(Math.min(view.start, ...instants), Math.max(view.end, ...instants), view.whole);
}

function findLot() {
  const typed = search.value.trim().toLowerCase();
  const holding = chart.lots.filter((lot) => typed && lot.id.toLowerCase().includes(typed));
  const named = holding.find((lot) => lot.id === search.value) ?? holding.find((lot) => lot.id.toLowerCase() === typed);
  pick((named ?? (holding.length === 1 ? holding[0] : null))?.id);
}

function showLegend() {
  const keys = chart.products.slice(0, MOST_KEYS).map((product) => {
    const key = make("span", {});
    add(add(key, "svg", { width: 24, height: 14 }), "rect", { width: 24, height: 14, rx: 2, fill: colourOf(product) });
    key.append(product);
    return key;
  });
  const more = chart.products.length - keys.length;
  document.getElementById("products").replaceChildren(...keys, more ? `and ${more} more` : "");
  const { classList } = document.getElementById("schedule");
  classList.toggle("by-product", view.byProduct);
  classList.toggle("folded", folds().length > 0);
}

const actions = {
  earlier: () => pan(-0.5),
  later: () => pan(0.5),
  "zoom-in": () => zoom(0.5),
  "zoom-out": () => zoom(2),
  "first-day": () => show(chart.now, chart.now + DAY),
  whole: () => show(...chart.work, true),
};

addEventListener("click", ({ target }) => {
  const id = target.closest("tr[data-lot]")?.dataset.lot;
  const selecting = !target.closest("button") && String(getSelection());
  if (!chart?.byId.has(id) || target.closest("a") || selecting) return;
  pick(id);
  document.getElementById("schedule").scrollIntoView();
});

addEventListener("pointermove", (event) => {
  const lines = dragFrom === null && event.pointerType !== "touch" && tips.get(event.target.closest?.("g, svg"))?.();
  tip.hidden = !lines;
  if (lines) {
    fill(tip, lines);
    tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - 460))}px`;
    const below = event.clientY + 18, fits = below + tip.offsetHeight < innerHeight;
    tip.style.top = `${fits ? below : event.clientY - tip.offsetHeight - 10}px`;
  } else if (dragFrom !== null && Math.abs(event.clientX - dragFrom) > 6) {
    brush.style.left = `${Math.min(dragFrom, event.clientX) - gantt.getBoundingClientRect().left}px`;
    brush.style.width = `${Math.abs(event.clientX - dragFrom)}px`;
    brush.style.height = `${AXIS + ROW * chart.machines.length}px`;
    gantt.append(brush);
  }
});

addEventListener("pointerup", (event) => {
  if (dragFrom === null) return;
  const [left, right] = [Math.min(dragFrom, event.clientX), Math.max(dragFrom, event.clientX)];
  dragFrom = null;
  if (right - left > 6) return showReadings(readingAt(left), readingAt(right));
  const id = event.target.closest?.("[data-lot]")?.dataset.lot;
  search.blur();
  pick(id === view.lot ? null : id);
});

addEventListener("pointercancel", () => {
  dragFrom = null;
  brush.remove();
});

addEventListener("keydown", (event) => chart && event.key === "Escape" && pick(null));
addEventListener("resize", () => draw(printing));

function setUpChart() {
  chart = JSON.parse(document.getElementById("chart")?.textContent ?? "null");
  dragFrom = null;
  tip.hidden = true;
  if (!chart) return;
  chart.byId = new Map(chart.lots.map((lot) => [lot.id, lot]));
  chart.products.forEach(colourOf);
  [gantt, search, picked] = ["gantt", "search", "picked"].map((id) => document.getElementById(id));
  for (const [id, action] of Object.entries(actions)) document.getElementById(id).onclick = action;
  for (const [id, choice] of [["by-product", "byProduct"], ["fold", "folded"]]) {
    const tick = document.getElementById(id);
    if (!tick) continue;
    tick.checked = view[choice];
    tick.onchange = () => {
      view[choice] = tick.checked;
      showLegend();
      showAgain();
    };
  }
  search.oninput = findLot;
  gantt.onpointerdown = ({ button, target, clientX }) => {
    if (button === 0 && target !== gantt && !target.closest("a")) dragFrom = clientX; // not on its scroll bar
  };
  gantt.onwheel = (event) => {
    if (!event.ctrlKey) return;
    event.preventDefault();
    zoom(event.deltaY > 0 ? 1.25 : 0.8, readingAt(event.clientX));
  };
  gantt.onscroll = () => {
    if (!printing) view.top = gantt.scrollTop;
    drawRows(false);
  };
  view.top = Math.min(view.top, Math.max(0, ROW * chart.machines.length - innerHeight / 2));
  showLegend();
  if (view.lot !== null) describePicked();
  showAgain();
}

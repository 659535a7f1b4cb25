// Sorting and filtering tables. A long one shows its first rows until asked for all, and prints in full.
const tableChoices = new Map(); // by the id of the table's section; they outlast a new plan
const collator = new Intl.Collator("en", { numeric: true });
const FIRST_ROWS = 200, FIRST_CARDS = 20;

// Sorts by a cell's data-order or else its text. Empty cells come last either way, and ties stay as they were.
function sortRows(table, { heading, sign }) {
  const heads = [...table.tHead.rows[0].cells], column = heads.findIndex((head) => head.textContent === heading);
  if (column < 0) return;
  for (const head of heads) head.ariaSort = head !== heads[column] ? null : sign > 0 ? "ascending" : "descending";
  const body = table.tBodies[0], keyed = [...body.children].map((row) => {
    const cell = row.children[column];
    return { row, order: cell.dataset.order, text: cell.textContent };
  });
  keyed.sort((a, b) => !a.text - !b.text || sign * (a.order && b.order ? a.order - b.order : collator.compare(a.text, b.text)));
  body.replaceChildren();
  for (const { row } of keyed) body.append(row);
}

function showRows(table, choice) {
  const typed = choice.filter.trim().toLowerCase(), cards = getComputedStyle(table).display === "block";
  const most = choice.all || !table.classList.contains("long") ? Infinity : cards ? FIRST_CARDS : FIRST_ROWS;
  const holds = (cell) => cell.matches(":not([data-order]), .state") && cell.textContent.toLowerCase().includes(typed);
  let found = 0;
  for (const row of [...table.tBodies[0].children]) {
    row.hidden = Boolean(typed) && ![...row.children].some(holds);
    row.classList.toggle("more", !row.hidden && ++found > most);
  }
  table.classList.add("ready");
  const foot = table.parentElement.nextElementSibling, count = found.toLocaleString("en");
  foot.replaceChildren(typed ? `${count} of ${table.tBodies[0].children.length.toLocaleString("en")} match “${choice.filter.trim()}”. ` : "");
  if (found <= most) return;
  const onclick = () => showRows(table, Object.assign(choice, { all: true }));
  foot.append(make("span", { className: "hint", textContent: `The first ${most} are shown. ` }),
    make("button", { className: "hint", textContent: `Show all ${count}`, onclick }));
}

function setUpTables() {
  for (const table of document.querySelectorAll("table.long, table.sortable")) {
    const section = table.closest("[id]"), filter = section.querySelector("input.filter");
    if (!tableChoices.has(section.id)) tableChoices.set(section.id, { filter: "", all: false });
    const choice = tableChoices.get(section.id);
    if (filter) {
      filter.value = choice.filter;
      filter.oninput = () => showRows(table, Object.assign(choice, { filter: filter.value }));
    }
    table.tHead.onclick = ({ target }) => {
      const heading = target.closest(".sortable th")?.textContent;
      if (!heading) return;
      sortRows(table, Object.assign(choice, { heading, sign: choice.heading === heading ? -choice.sign : 1 }));
      showRows(table, choice);
      table.parentElement.scrollTop = 0;
    };
    sortRows(table, choice);
    showRows(table, choice);
  }
}

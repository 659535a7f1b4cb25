// Sorting tables. The order is kept by the id of the table's section.
const sortings = new Map();
const collator = new Intl.Collator("en", { numeric: true });

function sortRows(table) {
  const { heading, sign } = sortings.get(table.closest("[id]").id) ?? {};
  const heads = [...table.tHead.rows[0].cells], column = heads.findIndex((head) => head.textContent === heading);
  if (column < 0) return;
  for (const head of heads) head.ariaSort = head !== heads[column] ? null : sign > 0 ? "ascending" : "descending";
  const keyed = [...table.tBodies[0].rows].map((row) => [row, row.cells[column].dataset.order, row.cells[column].textContent]);
  keyed.sort(([, a, textA], [, b, textB]) => !textA - !textB || sign * (a && b ? a - b : collator.compare(textA, textB)));
  table.tBodies[0].append(...keyed.map(([row]) => row));
}

function setUpTables() {
  for (const table of document.querySelectorAll("table.sortable")) {
    table.tHead.onclick = ({ target }) => {
      const id = table.closest("[id]").id, heading = target.closest("th").textContent, was = sortings.get(id);
      sortings.set(id, { heading, sign: was?.heading === heading ? -was.sign : 1 });
      sortRows(table);
    };
    sortRows(table);
  }
}

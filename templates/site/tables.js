// A narrow screen shows no row of headings, so each cell needs its own.
for (const table of document.querySelectorAll(".md-typeset table:has(thead)")) {
  const heads = [...table.tHead.rows[0].cells].map((cell) => cell.textContent.trim());
  for (const cell of table.querySelectorAll("td")) cell.dataset.head = heads[cell.cellIndex];
}

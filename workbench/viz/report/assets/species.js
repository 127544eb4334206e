// The table of species: searching it, sorting it, and showing it a part at a time.

const FIRST_ROWS = 50;
const COLUMNS = [
  { name: "Species", text: true, value: (row) => row.species },
  ...(DATA.grouped ? [{ name: "Group", text: true, value: (row) => row.group }] : []),
  { name: "Models", value: (row) => String(row.models) },
  { name: "Counted", value: (row) => String(row.counted) },
  ...DATA.categories.map((name, k) => ({
    name,
    colour: CATEGORY_COLOURS.get(name),
    value: (row) => row.shares[k] ?? "",
  })),
];
const view = { column: COLUMNS[0], rising: true, whole: false };
const collator = new Intl.Collator("en", { numeric: true });
const [search, more, speciesTable] = ["search", "more", "species-table"].map((id) =>
  document.getElementById(id),
);

function folded(text) {
  return text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
}

// Species that do not count, and rows with no value, come last, whichever way the column runs.
function inOrder(first, second) {
  if (!first.counted !== !second.counted) return first.counted ? -1 : 1;
  const [a, b] = [view.column.value(first), view.column.value(second)];
  if (!a || !b) return Number(!a) - Number(!b);
  const order = view.column.text ? collator.compare(a, b) : amount(a) - amount(b);
  return view.rising ? order : -order;
}

function speciesRow(row) {
  const button = html("button", { type: "button", "aria-haspopup": "dialog" }, speciesName(row.species));
  button.addEventListener("click", () => openSpecies(row, search.value.trim()));
  const cells = COLUMNS.slice(1).map((column) => {
    const value = column.value(row);
    const look = { class: column.text ? "" : "number" };
    if (column.colour && value) {
      look.class += " share";
      look.style = `--own:${column.colour};--share:${amount(value) / 100}`;
    }
    return html("td", look, value || "–");
  });
  return html("tr", {}, html("th", { scope: "row" }, button), cells);
}

function showSpecies() {
  const words = folded(search.value).split(/\s+/);
  const rows = DATA.rows[shown.stages];
  const found = rows.filter((row) => words.every((word) => row.searched.includes(word)));
  const listed = found.sort(inOrder).slice(0, view.whole ? undefined : FIRST_ROWS);
  speciesTable.tBodies[0].replaceChildren(...listed.map(speciesRow));
  for (const column of COLUMNS) {
    const direction = view.rising ? "ascending" : "descending";
    column.heading.setAttribute("aria-sort", column === view.column ? direction : "none");
  }
  document.getElementById("matches").textContent = `${found.length} of ${rows.length} rows match`;
  more.hidden = listed.length === found.length;
  document.getElementById("listed").textContent = `${listed.length} of ${rows.length} rows are listed.`;
  more.textContent = `Show all ${found.length} rows`;
}

for (const row of Object.values(DATA.rows).flat()) {
  Object.assign(row, DATA.species[row.number]);
  row.searched = folded(`${row.species} ${row.group} ${row.words}`);
}
for (const column of COLUMNS) {
  const button = html("button", { type: "button" }, column.colour && swatch(column.colour), column.name);
  button.addEventListener("click", () => {
    view.rising = column === view.column ? !view.rising : Boolean(column.text);
    view.column = column;
    showSpecies();
  });
  column.heading = html("th", { scope: "col", class: column.text ? "" : "number" }, button);
}
speciesTable.tHead.append(html("tr", {}, COLUMNS.map((column) => column.heading)));
search.addEventListener("input", showSpecies);
more.addEventListener("click", () => {
  view.whole = true;
  showSpecies();
  speciesTable.tBodies[0].rows[FIRST_ROWS].querySelector("button").focus();
});
showSpecies();

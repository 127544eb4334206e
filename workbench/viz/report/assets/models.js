// A species' models are unpacked when it is opened, and each is drawn when it is expanded.

async function unpacked(number) {
  const pack = DATA.packed[Math.floor(number / DATA.perPack)];
  const bytes = Uint8Array.from(atob(pack), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  const { species, layouts } = JSON.parse(await new Response(stream).text());
  return { models: species[number % DATA.perPack], layouts };
}

function bar(colour, value, lower, upper, longest) {
  const at = (number) => (100 * amount(number)) / longest;
  const whisker = `M${at(lower)} 3v6m0 -3H${at(upper)}m0 -3v6`;
  return svg(
    "svg",
    { viewBox: "0 0 100 12", preserveAspectRatio: "none", "aria-hidden": true },
    svg("rect", { width: at(value), height: 12, fill: colour }),
    upper && svg("path", { class: "ci", d: whisker }),
  );
}

// Each row has a name, a colour, and numbers: the first is its bar's length. Where the table is
// `bounded` the last two are the bounds. A column that is empty throughout is left out.
function barTable(first, headings, rows, bounded) {
  if (!rows.length) return null;
  const used = headings.map((_, k) => k).filter((k) => rows.some((row) => row.numbers[k]));
  const bounds = (row) => (bounded ? row.numbers.slice(-2) : ["", ""]);
  const longest = Math.max(...rows.map((row) => amount(bounds(row)[1] || row.numbers[0]))) || 1;
  const head = html(
    "tr",
    {},
    html("th", { scope: "col" }, first),
    used.map((k) => html("th", { scope: "col", class: "number" }, headings[k])),
    html("td", { class: "bar" }),
  );
  const body = rows.map((row) =>
    html(
      "tr",
      {},
      html("th", { scope: "row" }, row.name),
      used.map((k) => html("td", { class: "number" }, row.numbers[k] || "–")),
      html("td", { class: "bar" }, bar(row.colour, row.numbers[0], ...bounds(row), longest)),
    ),
  );
  const table = html("table", {}, html("thead", {}, head), html("tbody", {}, body));
  return html("div", { class: "scroll" }, table);
}

function loopRows(rows, choose) {
  return rows.map(([path, processes, category, ...numbers]) => {
    const button = html("button", { type: "button", "aria-pressed": false }, path);
    button.addEventListener("click", () => choose(button, path, processes));
    const about = html("span", { class: "small" }, ` ${processes}, ${category}`);
    return { name: [button, about], colour: DATA.loopColours[category], numbers };
  });
}

function part(name, title, table, about) {
  const heading = html("h3", {}, title);
  return html("section", { class: name }, heading, warnings(about.warnings), table, smallPrint(about.notes));
}

// Where every phase has the same stages, they are listed once.
function stageList(stages) {
  const plain = new Map(stages.map(([label, name]) => [label.split(":").pop(), name]));
  const alike = stages.every(([label, name]) => plain.get(label.split(":").pop()) === name);
  const listed = alike ? [...plain] : stages;
  return html(
    "ul",
    listed.length > 16 ? { class: "stages many", tabindex: 0 } : { class: "stages" },
    listed.map(([label, name]) => html("li", {}, html("b", {}, label), ` ${name}`)),
  );
}

function traitsPart({ values, absent, ...about }) {
  if (!values.some(Boolean)) {
    const reasons = absent.map(([reason]) => `It has no life-history traits: ${reason}.`);
    return part("traits", "Life history", null, { notes: reasons });
  }
  const why = new Map(absent.flatMap(([reason, places]) => places.map((k) => [k, reason])));
  const rows = DATA.traits.map(([name, unit], k) => {
    const value = values[k]
      ? [values[k], unit && html("span", { class: "small" }, ` (${unit})`)]
      : html("span", { class: "small" }, `None: ${why.get(k)}`);
    return html("tr", {}, html("th", { scope: "row" }, name), html("td", {}, value));
  });
  return part("traits", "Life history", html("table", {}, html("tbody", {}, rows)), about);
}

function modelBody(model, layouts) {
  const { graph, loops, r0 } = model;
  const categories = model.categories[shown.stages];
  const drawn = graph?.edges ? diagram(model, layouts[graph.layout]) : null;
  let pressed = null;
  function choose(button, path, processes) {
    pressed?.setAttribute("aria-pressed", false);
    pressed = pressed === button ? null : button;
    pressed?.setAttribute("aria-pressed", true);
    drawn?.highlight(pressed && path, processes);
  }

  const stages = stageList(model.stages);
  const left = [part("graph", "Life cycle", [...(drawn?.parts ?? []), stages], graph ?? {})];
  const right = [];
  const shares = ["Elasticity %", "SE", "Lower", "Upper"];
  if (loops) {
    const table = barTable("Loop", shares, loopRows(loops.rows, choose), true);
    right.push(part("loops", `Loops, with their bounds (${loops.rows.length} listed)`, table, loops));
  }
  if (categories) {
    const rows = categories.rows.map(([name, ...numbers]) => ({
      name,
      numbers,
      colour: CATEGORY_COLOURS.get(name),
    }));
    const table = barTable("Category", shares, rows, true);
    const title = `${DATA.stationary ? "Stationary categories" : "Categories"} by ${DATA.scheme}, on the ${shown.stages} stages`;
    const own = shown.stages === "common" ? ["Its diagram, loops, R0 and traits are on its published stages."] : [];
    if (DATA.stationary) own.push("Its diagram and loops are those of the original matrix.");
    const about = { ...categories, notes: [...categories.notes, ...own] };
    right.unshift(part("categories", title, table, about));
  }
  if (r0) {
    const headings = ["Share %", r0.offspring ? "Offspring" : "Share × R0"];
    const table = barTable("Fertility loop", headings, loopRows(r0.rows, choose), false);
    right.push(part("r0", table ? `R0 (${r0.rows.length} listed)` : "R0", table, r0));
  }
  left.push(traitsPart(model.traits));
  const facts = model.facts.map(([name, value]) =>
    html("div", {}, html("dt", {}, name), html("dd", {}, value)),
  );
  return [
    ...warnings(model.warnings),
    html("dl", { class: "facts" }, facts),
    html("div", { class: "panes" }, html("div", {}, left), html("div", {}, right)),
  ];
}

function modelEntry(model, layouts, open) {
  const reason = model.reason[shown.stages];
  const about = [model.hint, reason && `excluded from the comparison because ${reason}`].filter(Boolean);
  const hint = html("span", { class: "small" }, ` ${about.join("; ")}`);
  const entry = html("details", { class: "model" }, html("summary", {}, html("b", {}, model.name), hint));
  function fill() {
    if (entry.open && entry.children.length === 1) entry.append(...modelBody(model, layouts));
  }
  entry.open = open;
  fill();
  entry.addEventListener("toggle", fill);
  return entry;
}

// Expand the model that was searched for by name, or else the first.
async function openSpecies(row, searched) {
  const dialog = document.getElementById("detail");
  let entries;
  if (typeof DecompressionStream === "undefined") {
    entries = [html("p", { class: "note" }, "The models need a browser from 2023 or later.")];
  } else {
    const { models, layouts } = await unpacked(row.number);
    const first = models.find((model) => !model.reason[shown.stages]) ?? models[0];
    const wanted = models.find((model) => model.name.endsWith(`/${searched}`)) ?? first;
    entries = models.map((model) => modelEntry(model, layouts, model === wanted));
  }
  document.getElementById("detail-name").replaceChildren(...speciesName(row.species));
  document.getElementById("detail-models").replaceChildren(...entries);
  if (!dialog.open) dialog.showModal();
  dialog.scrollTop = 0;
  dialog.querySelector(".model[open] summary")?.focus();
}

document.getElementById("close").addEventListener("click", () => {
  document.getElementById("detail").close();
});

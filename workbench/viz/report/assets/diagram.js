// A life cycle graph, drawn from the same layout as the figures.

function pen(process, width) {
  const { colour, dashes } = DATA.strokes[process];
  const pattern = dashes.map((length) => length * Math.max(1, Math.sqrt(width)));
  const line = { fill: "none", stroke: colour, "stroke-width": width };
  return dashes.length ? { ...line, "stroke-dasharray": pattern.join(" ") } : line;
}

function arrow(points, process, width, title) {
  const [endX, endY, tipX, tipY] = points.slice(6);
  const curve = `M${points.slice(0, 2)}C${points.slice(2, 8)}`;
  const flare = (1.7 + 0.55 * width) / Math.hypot(tipX - endX, tipY - endY);
  const [dx, dy] = [(endY - tipY) * flare, (tipX - endX) * flare];
  const head = `M${endX + dx},${endY + dy}L${tipX},${tipY}L${endX - dx},${endY - dy}Z`;
  return svg(
    "g",
    { class: "arrow" },
    svg("title", {}, title),
    svg("path", { class: "halo", d: curve, "stroke-width": width + 6 }),
    svg("path", { class: "halo casing", d: curve, "stroke-width": width + 2 }),
    svg("path", { class: "line", d: curve, ...pen(process, width) }),
    svg("path", { d: head, fill: DATA.strokes[process].colour }),
  );
}

function processKey(edges) {
  const present = [..."UFCA"].filter((name) => edges.some((e) => e[2] === name));
  const items = present.map((name) => {
    const sample = svg("path", { d: "M0 6H24", ...pen(name, 2) });
    const icon = svg("svg", { viewBox: "0 0 24 12", "aria-hidden": true }, sample);
    return html("li", {}, icon, ` ${DATA.strokes[name].label}`);
  });
  return html("ul", { class: "key" }, items);
}

// Returns the drawing's parts, and a function that highlights a loop in it, or none.
function diagram(model, layout) {
  const { edges } = model.graph;
  const label = (node) => model.stages[node][0];
  const heaviest = edges.reduce((most, edge) => Math.max(most, amount(edge[3])), 0);
  const arrows = new Map();
  edges.forEach(([tail, head, process, elasticity], k) => {
    const weight = heaviest ? amount(elasticity) / heaviest : 0.15;
    const width = DATA.thinnest + (layout.thickest - DATA.thinnest) * weight;
    const name = `${label(tail)} → ${label(head)} (${process})`;
    const drawn = arrow(layout.arrows[k], process, width, elasticity ? `${name}: ${elasticity}%` : name);
    drawn.classList.toggle("idle", heaviest > 0 && amount(elasticity) === 0);
    arrows.set(`${label(tail)} ${label(head)} ${process}`, drawn);
  });
  const spots = layout.spots.map(([x, y, node, stage, echo]) =>
    svg(
      "g",
      { class: echo ? "echo" : "stage" },
      svg("title", {}, model.stages[node][1]),
      svg("circle", { cx: x, cy: y, r: layout.radius }),
      svg("text", { x, y, "font-size": Math.min(10, layout.radius * 1.1) }, String(stage)),
    ),
  );
  const headings = layout.headings.map(([x, y, phase]) =>
    svg("text", { x, y, "font-size": 9 }, `Phase ${phase}`),
  );
  const [width, height] = layout.size;
  const frame = {
    class: "diagram",
    viewBox: `0 0 ${width} ${height}`,
    style: `max-width:${1.4 * width}px;min-width:${0.65 * width}px`,
    role: "img",
    "aria-label": `Life cycle graph of ${model.name}`,
  };
  const drawing = svg("svg", frame, [...arrows.values()], spots, headings);

  function highlight(path, processes) {
    drawing.classList.toggle("choosing", Boolean(path));
    for (const each of arrows.values()) each.classList.remove("chosen");
    const stops = path ? path.split("-") : [];
    stops.forEach((stop, k) => {
      const step = `${stop} ${stops[(k + 1) % stops.length]} ${processes[k]}`;
      arrows.get(step)?.classList.add("chosen");
    });
  }

  const whole = headings.length ? " of its phase's" : "";
  const widths = heaviest
    ? `Width grows with elasticity, up to ${heaviest}%${whole}. Choose a loop to highlight it.`
    : "It has no elasticities, so widths mean nothing.";
  const parts = [html("div", { class: "scroll" }, drawing), processKey(edges), ...smallPrint([widths])];
  return { parts, highlight };
}

// Runs inside the diagram's page, after pyvis has made `network`, `nodes` and `edges`.
const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
const COLOURS = { track: colour("faint"), opened: colour("direct"), closed: colour("problem") };
for (const kind of ["ink", "paper", "direct", "district", "pickup", "unit", "problem", "at-risk"]) COLOURS[kind] = colour(kind);
const FONT = "Arial, 'Liberation Sans', sans-serif";
const yards = nodes.get();
const home = yards.map(({ x, y }) => ({ x, y }));
let zoom = 1;

nodes.update(
  yards.map(({ id, tip, look, shape }) => {
    const risk = ["problem", "at-risk"].find((kind) => look.includes(kind));
    const fill = risk ? (shape === "box" ? colour(`${risk}-fill`) : COLOURS[risk]) : COLOURS.paper;
    const border = look.includes("chosen") ? COLOURS.direct : COLOURS[risk ?? (look === "stop" ? "unit" : "ink")];
    const font = { size: layout.letters, face: FONT, color: COLOURS.ink };
    // vis shows a title that is a string as text.
    return { id, title: tip, font, borderWidth: look ? 2.5 : 1.3, color: { background: fill, border } };
  }),
);
edges.update(edges.get().map(({ id, tip, look }) => ({ id, title: tip, color: { color: COLOURS[look], opacity: 1 } })));
const blocks = edges.get({ filter: (edge) => edge.heads });

function write(context, lines, [[x, y], [across, down], least], size, fill, weight = "") {
  if (zoom < least) return;
  Object.assign(context, { font: `${weight} ${size}px ${FONT}`, textAlign: "center", textBaseline: "middle" });
  Object.assign(context, { fillStyle: fill, strokeStyle: COLOURS.paper, lineWidth: 4, lineJoin: "round" });
  lines.forEach((line, n) => {
    const place = [x * zoom + across, y * zoom + down + 1.2 * size * (n - (lines.length - 1) / 2)];
    context.strokeText(line, ...place);
    context.fillText(line, ...place);
  });
}

// vis has no double arrowhead, and piles its own at the stations. These sit along the curves, clear of each other.
network.on("afterDrawing", (context) => {
  for (const item of edges.get({ filter: (edge) => edge.heads })) {
    const curve = network.body.edges[item.id].edgeType;
    const [at, before] = [curve.getPoint(layout.heads_at), curve.getPoint(layout.heads_at - 0.04)];
    const size = 5 + item.width;
    context.save();
    context.translate(at.x, at.y);
    context.rotate(Math.atan2(at.y - before.y, at.x - before.x));
    context.fillStyle = item.color.color;
    context.globalAlpha = item.color.opacity;
    context.beginPath();
    for (let head = 0; head < item.heads; head++) {
      const tip = -1.1 * size * head;
      context.moveTo(tip, 0);
      context.lineTo(tip - 1.4 * size, 0.6 * size);
      context.lineTo(tip - 1.4 * size, -0.6 * size);
    }
    context.fill();
    context.restore();
  }
  // Again, so that no arrowhead covers a name.
  for (const { id } of yards) network.body.nodes[id].draw(context);
  context.setLineDash([]);
  for (const { spot, cars, look } of blocks) if (spot) write(context, [cars], spot, layout.cars_size, COLOURS[look], "bold");
  for (const { spot, lines } of yards) if (spot) write(context, lines, spot, layout.letters, COLOURS.ink);
});

network.on("click", (event) => {
  const edge = event.edges.length ? edges.get(event.edges[0]) : null;
  parent.postMessage({ stations: event.nodes.length || !edge?.heads ? event.nodes : [edge.from, edge.to] }, "*");
});

// Pointing at a station or a block fades the other blocks.
function emphasise(wanted) {
  if (blocks.length > 400) return;
  edges.update(blocks.map((edge) => ({ id: edge.id, color: { ...edge.color, opacity: wanted(edge) ? 1 : 0.13 } })));
}
network.on("hoverNode", (event) => emphasise((edge) => edge.from === event.node || edge.to === event.node));
network.on("hoverEdge", (event) => edges.get(event.edge).heads && emphasise((edge) => edge.id === event.edge));
for (const name of ["blurNode", "blurEdge"]) network.on(name, () => emphasise(() => true));

// The layout keeps every curve and label inside its frame. Zooming moves the stations apart and leaves names and
// lines their size, so that crowded names come clear.
function fit(wanted = zoom) {
  const [width, height] = layout.frame;
  const seen = network.getViewPosition();
  const position = wanted > 1 ? { x: (seen.x * wanted) / zoom, y: (seen.y * wanted) / zoom } : { x: width / 2, y: height / 2 };
  zoom = wanted;
  nodes.update(home.map(({ x, y }, id) => ({ id, x: x * zoom, y: y * zoom })));
  network.moveTo({ position, scale: Math.max(0.05, Math.min(innerWidth / width, innerHeight / height)) });
}
network.on("resize", () => fit());
addEventListener("message", (event) => event.source === parent && fit(event.data.zoom));
fit();

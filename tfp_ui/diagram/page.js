// Runs inside the diagram's page, after pyvis has made `network`, `nodes` and `edges`.

for (const set of [nodes, edges]) {
  // vis shows a title that is a string as text.
  set.update(set.get({ filter: (item) => item.tip }).map((item) => ({ id: item.id, title: item.tip })));
}

// vis has no double arrowhead, and piles its own at the stations. These sit along the curves, clear of each other.
network.on("afterDrawing", (context) => {
  for (const item of edges.get({ filter: (edge) => edge.heads })) {
    const curve = network.body.edges[item.id].edgeType;
    const [at, before] = [curve.getPoint(0.66), curve.getPoint(0.64)];
    const size = 6 + 1.3 * item.width;
    context.save();
    context.translate(at.x, at.y);
    context.rotate(Math.atan2(at.y - before.y, at.x - before.x));
    context.fillStyle = item.color.color;
    context.globalAlpha = item.color.opacity ?? 1;
    context.beginPath();
    for (let head = 0; head < item.heads; head++) {
      const tip = size * (1 - 1.1 * head);
      context.moveTo(tip, 0);
      context.lineTo(tip - 1.4 * size, 0.6 * size);
      context.lineTo(tip - 1.4 * size, -0.6 * size);
    }
    context.fill();
    context.restore();
  }
  // Again, so that no arrowhead covers a name.
  for (const id of nodes.getIds({ filter: (node) => node.shape === "box" })) network.body.nodes[id].draw(context);
});

network.on("click", (event) => {
  const edge = event.edges.length ? edges.get(event.edges[0]) : null;
  const stations = event.nodes.length ? event.nodes : edge && edge.heads ? [edge.from, edge.to] : null;
  if (stations) parent.postMessage({ stations }, "*");
});

// Pointing at a station or a block fades the other blocks.
const blocks = edges.get({ filter: (edge) => edge.heads });
function emphasise(wanted) {
  if (blocks.length > 400) return;
  edges.update(blocks.map((edge) => ({ id: edge.id, color: { ...edge.color, opacity: wanted(edge) ? 1 : 0.13 } })));
}
network.on("hoverNode", (event) => emphasise((edge) => edge.from === event.node || edge.to === event.node));
network.on("hoverEdge", (event) => edges.get(event.edge).heads && emphasise((edge) => edge.id === event.edge));
for (const name of ["blurNode", "blurEdge"]) network.on(name, () => emphasise(() => true));

// Zooming moves the stations apart and leaves names and lines their size, so that crowded names come clear.
function zoom(factor, centre = network.getViewPosition()) {
  nodes.update(nodes.get().map((node) => ({ id: node.id, x: node.x * factor, y: node.y * factor })));
  network.moveTo({ position: { x: centre.x * factor, y: centre.y * factor }, scale: 1 });
}

// Fits the named stations and the curves between them, which vis would cut off.
function fit() {
  const named = nodes.get({ filter: (node) => node.shape === "box" });
  const points = named.length > 1 ? named : nodes.get();
  for (const edge of blocks) {
    points.push(...[0.3, 0.5, 0.7].map((t) => network.body.edges[edge.id].edgeType.getPoint(t)));
  }
  const span = (axis) => points.reduce(([a, b], p) => [Math.min(a, p[axis]), Math.max(b, p[axis])], [1e12, -1e12]);
  const [[left, right], [top, bottom]] = [span("x"), span("y")];
  const widest = Math.max(110, ...named.map((node) => 9 * node.label.length));
  const factor = Math.min((innerWidth - widest - 30) / (right - left + 1), (innerHeight - 50) / (bottom - top + 1));
  if (factor > 0) zoom(factor, { x: (left + right) / 2, y: (top + bottom) / 2 });
}

// The wheel is left to scroll the page, so zooming has buttons.
const buttons = document.body.appendChild(document.createElement("div"));
buttons.style.cssText = "position: fixed; top: 6px; right: 6px";
for (const [text, action] of [["+", () => zoom(1.5)], ["−", () => zoom(1 / 1.5)], ["Fit", fit]]) {
  const button = buttons.appendChild(document.createElement("button"));
  button.textContent = text;
  button.style.cssText = "min-width: 28px; margin-left: 4px; padding: 3px 6px; background: #fff; border: 1px solid #ccc";
  button.onclick = action;
}
network.on("resize", fit);
fit();

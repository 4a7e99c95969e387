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
});

network.on("click", (event) => {
  const edge = event.edges.length ? edges.get(event.edges[0]) : null;
  const stations = event.nodes.length ? event.nodes : edge && edge.heads ? [edge.from, edge.to] : null;
  if (stations) parent.postMessage({ stations }, "*");
});

function fit() {
  network.fit();
  network.moveTo({ scale: network.getScale() * 0.97 });
}

// The wheel is left to scroll the page, so zooming has buttons.
const buttons = document.body.appendChild(document.createElement("div"));
buttons.style.cssText = "position: fixed; top: 6px; right: 6px";
const zoom = (factor) => () => network.moveTo({ scale: network.getScale() * factor });
for (const [text, action] of [["+", zoom(1.5)], ["−", zoom(1 / 1.5)], ["Fit", fit]]) {
  const button = buttons.appendChild(document.createElement("button"));
  button.textContent = text;
  button.style.cssText = "min-width: 28px; margin-left: 4px; padding: 3px 6px; background: #fff; border: 1px solid #ccc; border-radius: 4px; cursor: pointer";
  button.onclick = action;
}
network.on("resize", fit);
fit();

// Shows a picture with its key, as high as the window has room for, and reports the stations that are clicked.
// `data.page` goes into a sandboxed frame. `data.svg` and `data.key` are markup that the server built from trees.
const MOST_ZOOM = 8;
const THEME = ["ink", "paper", "faint", "direct", "district", "pickup", "unit", "problem", "at-risk", "problem-fill", "at-risk-fill"];

function make(parentElement) {
  const root = parentElement.appendChild(document.createElement("div"));
  root.className = "tfp-figure";
  root.innerHTML = `<div class="tfp-stage"></div><div class="tfp-legend"></div>
    <div class="tfp-zoom"><button>+</button><button>−</button></div>`;
  const [stage, legend, buttons] = root.children;
  const figure = Object.assign(root, { stage, legend, buttons, zoom: 1, middle: null });
  buttons.children[0].onclick = () => zoomTo(figure, Math.min(MOST_ZOOM, figure.zoom * 2));
  buttons.children[1].onclick = () => zoomTo(figure, Math.max(1, figure.zoom / 2));
  stage.onpointerdown = () => (figure.moved = 0);
  stage.onpointermove = (event) => {
    const svg = stage.querySelector("svg");
    if (!svg || event.buttons !== 1 || figure.zoom === 1) return;
    figure.moved += Math.abs(event.movementX) + Math.abs(event.movementY);
    const scale = svg.getScreenCTM().a * figure.zoom;
    figure.middle = [figure.middle[0] - event.movementX / scale, figure.middle[1] - event.movementY / scale];
    zoomTo(figure, figure.zoom);
  };
  stage.onclick = ({ target }) => figure.moved > 4 || figure.report(target.dataset.yard ? [+target.dataset.yard] : []);
  addEventListener("message", (event) => {
    if (event.source === stage.firstChild?.contentWindow) figure.report(event.data.stations);
  });
  const resized = () => root.isConnected && size(figure);
  addEventListener("resize", resized);
  new ResizeObserver(resized).observe(root.closest('[data-testid="stMainBlockContainer"]') ?? root);
  // Streamlit takes a moment to follow the system.
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => setTimeout(() => fill(figure), 300));
  return figure;
}

function zoomTo(figure, zoom) {
  figure.zoom = zoom;
  figure.stage.firstChild.contentWindow?.postMessage({ zoom }, "*");
  const world = figure.stage.querySelector(".world");
  if (!world) return;
  const { width, height } = world.ownerSVGElement.viewBox.baseVal;
  if (zoom === 1) figure.middle = [width / 2, height / 2];
  world.setAttribute("transform", `translate(${width / 2} ${height / 2}) scale(${zoom}) translate(${figure.middle.map((n) => -n)})`);
  world.style.setProperty("--zoom", zoom);
  for (const label of world.querySelectorAll("[data-zoom]")) label.style.display = label.dataset.zoom <= zoom ? "inline" : "none";
}

function size(figure) {
  if (!figure.data.framed) return;
  const scrolled = figure.closest('[data-testid="stMain"]')?.scrollTop ?? 0;
  const room = innerHeight - (figure.getBoundingClientRect().top + scrolled) - figure.legend.offsetHeight - 10;
  // One that starts below the fold is scrolled to, and can have its natural height.
  const natural = Math.round(figure.offsetWidth * 0.56);
  figure.stage.style.height = `${room < 240 ? Math.min(natural, 480) : Math.min(natural, room)}px`;
}

function fill(figure) {
  const { page, svg, key, words } = figure.data;
  [figure.buttons.children[0].ariaLabel, figure.buttons.children[1].ariaLabel] = [words.zoomIn, words.zoomOut];
  figure.legend.innerHTML = key;
  if (page) {
    const sample = figure.legend.firstChild.lastChild;
    // vis takes no mixed colour, so each is painted and read back.
    const pixel = new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true });
    const resolved = (name) => {
      sample.style.color = `var(--${name})`;
      pixel.fillStyle = getComputedStyle(sample).color;
      pixel.fillRect(0, 0, 1, 1);
      return `rgb(${pixel.getImageData(0, 0, 1, 1).data.slice(0, 3)})`;
    };
    const html = page.replace("/*THEME*/", THEME.map((name) => `--${name}: ${resolved(name)};`).join(""));
    sample.style.color = "";
    if (!figure.stage.querySelector("iframe")) figure.stage.innerHTML = '<iframe sandbox="allow-scripts"></iframe>';
    figure.stage.firstChild.title = words.diagram;
    if (figure.shown !== html) [figure.stage.firstChild.srcdoc, figure.shown, figure.zoom] = [html, html, 1];
  } else if (figure.shown !== svg) {
    figure.stage.innerHTML = figure.shown = svg;
    zoomTo(figure, figure.zoom);
  }
  figure.buttons.hidden = !page && !figure.stage.querySelector(".world");
  size(figure);
}

export default function ({ data, parentElement, setTriggerValue }) {
  const figure = parentElement.querySelector(".tfp-figure") ?? make(parentElement);
  figure.data = data;
  figure.report = (stations) => data.clickable && setTriggerValue("clicked", { stations });
  fill(figure);
}

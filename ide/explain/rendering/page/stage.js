// What trees and graphs share: the heading, the tools and their keys, zoom, dragging, the overview and the theme.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const [viewport, extent, canvas, lines, overview] = ["viewport", "extent", "canvas", "lines", "overview"].map(byId);
const MARGIN = 28;
// Smaller text than this is hard to read, so the first view is never smaller.
const READABLE = 0.8;
const NARROW = 600;

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

function shape(tag, className, attributes, text = "") {
  const made = document.createElementNS(lines.namespaceURI, tag);
  for (const [name, value] of Object.entries({ class: className, ...attributes })) made.setAttribute(name, value);
  made.textContent = text;
  return made;
}

const plural = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
const greatest = (numbers, least = 0) => numbers.reduce((most, number) => Math.max(most, number), least);

/** An editor that shows the page listens for this. */
function goTo(clause) {
  if (clause) dispatchEvent(new CustomEvent("plint-goto", { detail: { path: clause.path, line: clause.line } }));
}

function clauseRow(clause, ...content) {
  const place = element("button", "", `${clause.path}:${clause.line}`, clause.label ? `, ${clause.label}` : "");
  place.onclick = () => goTo(clause);
  return element("div", "clause", place, element("pre", "", ...(content.length ? content : [clause.text])));
}

const stage = {
  scale: 1,
  width: 0,
  height: 0,
  // Each has x, y, width and height on the canvas, and its element.
  placed: [],
  keys: new Map(),

  tool(label, key, title, action) {
    const button = element("button", "", label);
    button.title = `${title} (${key})`;
    button.setAttribute("aria-label", title);
    button.setAttribute("aria-keyshortcuts", key);
    button.onclick = action;
    byId("tools").append(button);
    this.keys.set(key, action);
  },

  show(placed, width, height) {
    Object.assign(this, { placed, width, height });
    for (const node of placed) Object.assign(node.element.style, { left: `${node.x}px`, top: `${node.y}px` });
    this.resize();
  },

  resize() {
    canvas.style.transform = `scale(${this.scale})`;
    Object.assign(extent.style, { width: `${this.width * this.scale}px`, height: `${this.height * this.scale}px` });
    this.drawOverview();
  },

  /** The point of the window at (x, y) stays where it is. */
  zoom(scale, x = innerWidth / 2, y = innerHeight / 2) {
    const before = extent.getBoundingClientRect();
    const ratio = Math.min(Math.max(scale, 0.02), 3) / this.scale;
    this.scale *= ratio;
    this.resize();
    const after = extent.getBoundingClientRect();
    viewport.scrollBy(after.left + (x - before.left) * ratio - x, after.top + (y - before.top) * ratio - y);
  },

  /** The width for a drawing, with the overview of a tall one beside it. */
  room() {
    return viewport.clientWidth - (viewport.clientWidth < NARROW ? 16 : 100);
  },

  fitting() {
    return Math.min(1, (viewport.clientWidth - 2) / this.width, (viewport.offsetHeight - 2) / this.height);
  },

  /** All of it if that can be read, and else its whole width as far as that can. */
  firstView(node) {
    const across = Math.min(1, this.room() / this.width);
    this.zoom(this.fitting() >= READABLE ? this.fitting() : Math.max(READABLE, across));
    const middle = node ? (node.x + node.width / 2) * this.scale : 0;
    viewport.scrollTo(middle - viewport.clientWidth / 2, 0);
  },

  /** Runs a change of layout, after which the node stands where it stood in the window. */
  keeping(node, change) {
    const before = node.element.getBoundingClientRect();
    change();
    const after = node.element.getBoundingClientRect();
    viewport.scrollBy(after.left - before.left, after.top - before.top);
  },

  select(node, details, focus) {
    for (const other of canvas.querySelectorAll('[aria-selected="true"]')) {
      other.setAttribute("aria-selected", false);
      other.tabIndex = -1;
    }
    node.element.setAttribute("aria-selected", true);
    node.element.tabIndex = 0;
    byId("details").replaceChildren(...details);
    if (focus) {
      node.element.focus({ preventScroll: true });
      node.element.scrollIntoView({ block: "nearest", inline: "nearest" });
    }
  },

  drawOverview() {
    const [width, height] = [this.width * this.scale, this.height * this.scale];
    overview.hidden = viewport.clientWidth < NARROW || (width < viewport.clientWidth + 2 && height < viewport.clientHeight * 1.5);
    if (overview.hidden) return;
    const ratio = Math.min(240 / this.width, 160 / this.height);
    overview.width = Math.max(40, this.width * ratio);
    overview.height = Math.max(40, this.height * ratio);
    const pen = overview.getContext("2d");
    const colours = getComputedStyle(document.documentElement);
    const [across, down] = [overview.width / this.width, overview.height / this.height];
    for (const tone of ["--line", "--red", "--purple", "--green"]) {
      pen.fillStyle = colours.getPropertyValue(tone);
      for (const node of this.placed.filter((each) => (each.tone ?? "--line") === tone)) {
        pen.fillRect(node.x * across, node.y * down, Math.max(2, node.width * across), Math.max(2, node.height * down));
      }
    }
    pen.strokeStyle = colours.getPropertyValue("--blue");
    pen.lineWidth = 2;
    const [x, y] = [across / this.scale, down / this.scale];
    pen.strokeRect(viewport.scrollLeft * x, viewport.scrollTop * y, viewport.clientWidth * x, viewport.clientHeight * y);
  },

  setTheme(isDark) {
    document.documentElement.dataset.theme = isDark ? "dark" : "light";
    this.drawOverview();
  },

  /** Call once the page's own tools are there. */
  addViewTools() {
    this.tool("−", "-", "Zoom out", () => this.zoom(this.scale / 1.25));
    this.tool("+", "+", "Zoom in", () => this.zoom(this.scale * 1.25));
    this.tool("Fit", "0", "Show all of it", () => this.zoom(this.fitting()));
    this.tool("◐", "t", "Light or dark", () => this.setTheme(document.documentElement.dataset.theme !== "dark"));
    this.keys.set("=", this.keys.get("+")).set("1", () => this.zoom(1));
  },
};

function followTheme() {
  const preference = matchMedia("(prefers-color-scheme: dark)");
  const apply = () => {
    const editor = document.body.dataset.vscodeThemeKind;
    stage.setTheme(editor ? !editor.endsWith("light") : preference.matches);
  };
  preference.onchange = apply;
  new MutationObserver(apply).observe(document.body, { attributeFilter: ["data-vscode-theme-kind"] });
  apply();
}

function followPointer() {
  const dragged = (event) => event.buttons === 1 && event.pointerType === "mouse";
  extent.onpointerdown = (event) => event.target.closest(".node") || extent.setPointerCapture(event.pointerId);
  extent.onpointermove = (event) => {
    if (dragged(event) && extent.hasPointerCapture(event.pointerId)) viewport.scrollBy(-event.movementX, -event.movementY);
  };
  overview.onpointerdown = overview.onpointermove = (event) => {
    if (event.buttons !== 1) return;
    const x = (event.offsetX / overview.width) * stage.width * stage.scale;
    const y = (event.offsetY / overview.height) * stage.height * stage.scale;
    viewport.scrollTo(x - viewport.clientWidth / 2, y - viewport.clientHeight / 2);
  };
  const pinch = (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    stage.zoom(stage.scale * Math.exp(-Math.max(-40, Math.min(40, event.deltaY)) / 200), event.clientX, event.clientY);
  };
  viewport.addEventListener("wheel", pinch, { passive: false });
  viewport.onscroll = onresize = () => stage.drawOverview();
}

addEventListener("keydown", (event) => {
  const pressesButton = event.target.tagName === "BUTTON" && [" ", "Enter"].includes(event.key);
  if (event.ctrlKey || event.metaKey || event.altKey || pressesButton || !stage.keys.has(event.key)) return;
  event.preventDefault();
  stage.keys.get(event.key)();
});

byId("verdict").textContent = data.verdict;
byId("heading").append(...data.notes.map((note) => element("p", "note", note)));
followTheme();
followPointer();

// Draws the dependency graph. Folding a predicate hides its edges, and whatever only they lead to.

const KEYS = "An arrow points to what a predicate uses. Click a predicate to see its rules. Arrows move, Space folds, drag to pan.";
const WORDS = { negative: "not", aggregate: "aggregate", condition: "if" };

const nodes = data.nodes.map((predicate) => ({ ...predicate, isFolded: false }));
const used = new Set();
for (const node of nodes) {
  node.edges = node.uses.map(([to, sign]) => ({ from: node, to: nodes[to], sign }));
  node.callsItself = node.edges.some(({ to }) => to === node);
  for (const { to } of node.edges) if (to.component !== node.component) used.add(to.component);
}
const roots = nodes.filter((node) => !used.has(node.component));
const cycles = data.components.filter(({ members }) => members.length > 1);
let selected;
let [shown, edges] = [[], []];

function build(node) {
  const component = data.components[node.component];
  const box = element("div", "box", element("div", "goals chosen", node.name), element("div", "summary", node.summary));
  const words = [cycles.includes(component) && `component ${cycles.indexOf(component) + 1}`, !component.stratified && "not stratified"];
  if (words.some(Boolean)) box.append(element("div", "status", words.filter(Boolean).join(", ")));
  node.tone = !component.stratified ? "--red" : component.recursive ? "--purple" : undefined;
  node.element = element("div", `node ${node.role} ${!component.stratified ? "unstratified" : component.recursive ? "recursive" : ""}`, box);
  node.element.setAttribute("role", "treeitem");
  node.element.tabIndex = -1;
  if (node.clauses.length) node.element.dataset.line = node.clauses[0].line;
  node.element.onclick = () => {
    select(node);
    goTo(node.clauses[0]);
  };
  if (node.edges.some(({ to }) => to !== node)) {
    node.badge = element("button", "fold", "−");
    node.badge.tabIndex = -1;
    node.badge.onclick = (event) => {
      event.stopPropagation();
      toggle(node);
    };
    node.element.append(node.badge);
  }
  canvas.append(node.element);
}

/** Spreads the ends of a node's edges along its side, in the order of where they lead. */
function assignPorts() {
  for (const node of shown) [node.tops, node.bottoms] = [[], []];
  for (const edge of edges.filter(({ from, to }) => from !== to)) {
    edge.top.bottoms.push({ edge, end: "start", towards: edge.route[1].middle });
    edge.bottom.tops.push({ edge, end: "finish", towards: edge.route.at(-2).middle });
  }
  for (const node of shown) {
    for (const ports of [node.tops, node.bottoms]) {
      const gap = Math.min(36, (node.width - 16) / ports.length);
      ports.sort((one, other) => one.towards - other.towards);
      ports.forEach(({ edge, end }, place) => (edge[end] = node.middle + (place - (ports.length - 1) / 2) * gap));
    }
  }
}

function edgeShapes(edge) {
  const { from, sign } = edge;
  let [d, tip, label] = [];
  if (from === edge.to) {
    const reach = 26 + 12 * from.open.filter(({ to }) => to === from).indexOf(edge);
    const [x, y] = [from.x + from.width, from.y + from.height / 2];
    [d, tip, label] = [`M${x},${y - 9} c${reach + 8},-14 ${reach + 8},32 0,18`, `M${x + 9},${y + 6} L${x},${y + 9} l6,7`, [x + reach, y - 16]];
  } else {
    const { top, bottom, route } = edge;
    const xs = [edge.start, ...route.slice(1, -1).map((stop) => stop.middle), edge.finish];
    d = `M${edge.start},${top.y + top.height}`;
    route.slice(1).forEach((stop, place) => {
      const [y1, y2] = [route[place].row.y + route[place].row.height + 4, stop.row.y - 8];
      d += ` V${y1} C${xs[place]},${(y1 + y2) / 2} ${xs[place + 1]},${(y1 + y2) / 2} ${xs[place + 1]},${y2}`;
      label ??= [(xs[0] + xs[1]) / 2, (y1 + y2) / 2 + 4];
    });
    d += ` V${bottom.y}`;
    tip = from === top ? `M${edge.finish - 4},${bottom.y - 8} l4,8 l4,-8` : `M${edge.start - 4},${top.y + top.height + 8} l4,-8 l4,8`;
  }
  edge.shapes = [shape("path", sign, { d }), shape("path", `${sign} tip`, { d: tip })];
  edge.label = WORDS[sign] ? [shape("text", sign, { x: label[0], y: label[1] }, WORDS[sign])] : [];
  return edge.shapes;
}

function draw() {
  for (const node of nodes) node.open = node.isFolded ? [] : node.edges;
  const reached = new Set(roots);
  for (const node of reached) for (const { to } of node.open) reached.add(to);
  shown = [...reached];
  edges = shown.flatMap((node) => node.open);
  for (const node of nodes) {
    node.element.hidden = !reached.has(node);
    if (node.badge) {
      node.element.setAttribute("aria-expanded", !node.isFolded);
      node.badge.textContent = node.isFolded ? `+ ${plural(node.edges.length, "edge")}` : "−";
      node.badge.setAttribute("aria-label", node.isFolded ? "Unfold" : "Fold");
    }
  }
  const { width, height, stripes } = layOutInLayers(shown, edges);
  assignPorts();
  lines.replaceChildren();
  for (const { stratum, top, bottom } of stripes.filter((stripe) => stripe.stratum)) {
    lines.append(shape("rect", "band", { x: 12, y: top, width: width - 24, height: bottom - top, rx: 8 }));
    lines.append(shape("text", "", { x: 22, y: top + 18 }, `stratum ${stratum}`));
  }
  for (const edge of edges) lines.append(...edgeShapes(edge));
  for (const edge of edges) lines.append(...edge.label);
  stage.show(shown, width, height);
}

function select(node) {
  selected = node;
  for (const { from, to, shapes } of edges) for (const each of shapes) each.classList.toggle("lit", from === node || to === node);
  stage.select(node, node.clauses.length ? node.clauses.map((clause) => clauseRow(clause)) : [element("p", "", node.summary)], true);
}

function toggle(node) {
  node.isFolded = Boolean(node.badge) && !node.isFolded;
  stage.keeping(node, draw);
  select(node);
}

/** To the nearest predicate that lies that way. */
function move(across, down) {
  if (!selected) return select(first);
  const lies = (node) => Math.sign(selected.layer - node.layer) === down && (down || Math.sign(node.middle - selected.middle) === across);
  const distance = (node) => Math.abs(node.layer - selected.layer) * 1e6 + Math.abs(node.middle - selected.middle);
  select(shown.filter(lies).sort((one, other) => distance(one) - distance(other))[0] ?? selected);
}

document.body.classList.add("graph");
nodes.forEach(build);
for (const node of nodes) [node.width, node.height] = [node.element.offsetWidth, node.element.offsetHeight];
if (nodes.length) draw();
const first = [...shown].sort((one, other) => other.layer - one.layer)[0];
if (first) {
  first.element.tabIndex = 0;
  stage.keys
    .set("ArrowUp", () => move(0, -1))
    .set("ArrowDown", () => move(0, 1))
    .set("ArrowLeft", () => move(-1, 0))
    .set("ArrowRight", () => move(1, 0))
    .set(" ", () => toggle(selected ?? first))
    .set("Enter", () => goTo((selected ?? first).clauses[0]));
  stage.tool("Unfold all", "a", "Unfold everything", () => {
    for (const node of nodes) node.isFolded = false;
    draw();
  });
  stage.addViewTools();
  stage.firstView(first);
}
canvas.setAttribute("role", "tree");
canvas.setAttribute("aria-label", data.title);
byId("details").append(element("p", "keys", KEYS));

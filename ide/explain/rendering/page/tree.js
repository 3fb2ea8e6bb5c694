// Draws a tree of steps, and folds as much of a large one as it takes for the rest to be read.

const KEYS = "Click a node to see its clause. Arrows move, Space folds, Enter goes to the clause, drag to pan, Ctrl and the wheel zoom.";
// So many nodes are tried for the first view, and so many at most are unfolded at once.
const MOST_TRIED = 400;
const MOST_UNFOLDED = 5000;
// A tree this small is shown whole, even if it must be scrolled.
const NEVER_FOLDED = 24;
const WIDEST_ROW = 32;
const TONES = { success: "--green", error: "--red", infinite: "--purple" };

const isSearch = data.kind === "tree";
const nodes = data.nodes.map((step) => ({ ...step, children: [], open: [], below: 0, answers: 0, ends: 0 }));
const root = nodes[0];
let [selected, isOutline, shown] = [root, false, []];

for (const node of nodes) {
  node.parent = nodes[node.parent];
  node.parent?.children.push(node);
  node.clause = data.sources[node.source];
  node.isAnswer = isSearch && node.mark === "success" && !node.subsidiary;
  node.isEnd = node.isAnswer || node.mark === "infinite" || node.mark === "error";
  node.isIdle = !node.reached || node.mark === "pruned";
  node.tone = node.isEnd ? TONES[node.mark] : undefined;
}
for (const node of nodes.slice(1).reverse()) {
  node.parent.below += node.below + 1;
  node.parent.answers += node.answers + node.isAnswer;
  node.parent.ends += node.ends + (node.mark === "infinite");
}

const leadsToAnswer = (node) => node.isAnswer || node.answers > 0;

/** The rows are made here, since a box whose text the browser wraps stays as wide as it may be. */
function listed(className, parts, chosen) {
  const list = element("div", className);
  let room = 0;
  parts.forEach((part, place) => {
    if (part.length + 2 > room) {
      list.append(element("div", "row"));
      room = WIDEST_ROW;
    }
    room -= part.length + 2;
    list.lastChild.append(element("span", place === chosen ? "chosen" : "", part), place + 1 < parts.length ? ", " : "");
  });
  return list;
}

function foldLabel(node) {
  const answers = node.answers ? `, ${plural(node.answers, "answer")}` : "";
  return `+ ${plural(node.below, "node")}${answers}${node.ends ? ", ∞" : ""}`;
}

function build(node) {
  const isProof = data.kind === "proof";
  const chosen = !isSearch || node.mark === "pruned" ? -1 : data.rightmost ? node.goals.length - 1 : 0;
  node.box = element("div", "box");
  if (node.goals.length) node.box.append(listed("goals", node.goals, chosen));
  if (node.status) node.box.append(element("div", "status", node.status));
  if (node.tag) node.box.append(element("span", "tag", node.tag));
  if (isProof && node.edge) node.box.append(element("div", "basis", node.edge));
  node.element = element("div", `node ${isProof && node.children.length && node.mark === "success" ? "" : node.mark}`, node.box);
  if (!isProof && (node.edge || node.unifier.length)) {
    node.element.prepend(element("div", "edge", node.edge, listed("unifier", node.unifier, -1)));
  }
  for (const [name, applies] of [["idle", node.isIdle], ["subsidiary", node.subsidiary], ["winning", leadsToAnswer(node)]]) {
    node.element.classList.toggle(name, applies);
  }
  node.element.setAttribute("role", "treeitem");
  node.element.tabIndex = -1;
  if (node.clause) {
    node.element.dataset.line = node.clause.line;
    node.element.title = node.clause.text;
  }
  node.element.onclick = () => {
    select(node);
    goTo(node.clause);
  };
  if (node.children.length) {
    node.badge = element("button", "fold", foldLabel(node));
    node.badge.tabIndex = -1;
    node.badge.onclick = (event) => {
      event.stopPropagation();
      toggle(node, event.shiftKey);
    };
    node.element.append(node.badge);
  }
}

/** All are put in before any is read, so that the browser lays out once. */
function measure(wanted) {
  const fresh = wanted.filter((node) => node.width === undefined);
  for (const node of fresh) {
    if (!node.element) build(node);
    if (node.badge) node.badge.textContent = foldLabel(node);
    canvas.append(node.element);
  }
  for (const node of fresh) {
    [node.width, node.height] = [node.element.offsetWidth, node.element.offsetHeight];
    [node.boxTop, node.boxWidth] = [node.box.offsetTop, node.box.offsetWidth];
    node.badgeWidth = node.badge?.offsetWidth ?? 0;
  }
}

function layOut() {
  shown = preorder(root);
  measure(shown);
  return isOutline ? layOutAsOutline(shown, !isSearch) : layOutDownwards(shown);
}

function edgeTo(node) {
  const kind = node.isIdle ? "idle" : node.subsidiary ? "subsidiary" : leadsToAnswer(node) ? "winning" : "";
  return shape("path", kind, { d: (isOutline ? outlineEdge : downwardEdge)(node.parent, node) });
}

/** Round the outside of the branch, from a goal back to the one that it repeats. */
function repeatOf(node) {
  const target = nodes[node.repeats];
  const side = node.middle < target.middle ? -1 : 1;
  const [from, to] = [node, target].map((each) => [each.middle + (side * each.boxWidth) / 2, each.y + (each.boxTop + each.height) / 2]);
  const far = side * (Math.max(side * from[0], side * to[0]) + MARGIN - 8);
  const tip = `m${side * 8},-4 l${-side * 8},4 l${side * 8},4`;
  return [`M${from} H${far} V${to[1]} H${to[0]}`, `M${to} ${tip}`].map((d, place) => shape("path", place ? "repeat tip" : "repeat", { d }));
}

function draw() {
  const { width, height } = layOut();
  for (const node of shown) {
    node.element.setAttribute("aria-level", node.depth + 1);
    if (node.badge) {
      node.element.setAttribute("aria-expanded", node.open.length > 0);
      node.badge.textContent = node.open.length ? "−" : foldLabel(node);
      node.badge.setAttribute("aria-label", node.open.length ? "Fold" : `Unfold ${plural(node.below, "node")}`);
    }
  }
  const edges = shown.slice(1).sort((one, other) => leadsToAnswer(one) - leadsToAnswer(other)).map(edgeTo);
  const repeats = isOutline ? [] : shown.filter((node) => node.repeats !== null && ["infinite", "undefined"].includes(node.mark));
  lines.replaceChildren(...repeats.flatMap(repeatOf), ...edges);
  canvas.replaceChildren(lines, ...shown.map((node) => node.element));
  stage.show(shown, width, height);
}

function select(node, focus = true) {
  selected = node;
  const details = node.clause ? [clauseRow(node.clause)] : [element("p", "", node.edge)];
  stage.select(node, node.clause || node.edge ? details : [element("p", "keys", KEYS)], focus);
}

/** Opens a node, and goes on down for as long as there is no choice; or, if asked, as far as it goes. */
function unfold(node, entirely) {
  const pending = [node];
  let room = MOST_UNFOLDED;
  for (const each of pending) {
    if (room <= 0) break;
    room -= each.open.length ? 0 : each.children.length;
    each.open = each.children;
    if (entirely || each.children.length === 1) each.children.forEach((child) => pending.push(child));
  }
}

function change(node, action) {
  stage.keeping(node, () => {
    action();
    draw();
  });
  select(node);
}

function toggle(node, entirely) {
  change(node, () => (node.open.length && !entirely ? (node.open = []) : unfold(node, entirely)));
}

function reveal(node) {
  for (let above = node.parent; above; above = above.parent) above.open = above.children;
  draw();
  select(node);
  node.element.scrollIntoView({ block: "center", inline: "center" });
}

/** Opens the way to the first answer or loop, and then level after level, wherever the drawing stays narrow enough. */
function unfoldWhatFits() {
  const way = [];
  for (let node = nodes.find((each) => each.isEnd)?.parent; node; node = node.parent) way.push(node);
  const levels = [root];
  for (const node of levels) if (levels.length < MOST_TRIED) node.children.forEach((child) => levels.push(child));
  const tried = [...new Set([...way.reverse().slice(0, MOST_TRIED), ...levels.slice(0, MOST_TRIED)])];
  const hasRoom = isOutline ? () => shown.length <= MOST_TRIED : ({ width }) => width * READABLE <= stage.room();
  for (const node of nodes) node.open = [];
  measure(tried);
  for (const node of tried) {
    if (node.children.length && (!node.parent || shown.includes(node))) {
      node.open = node.children;
      if (!hasRoom(layOut())) node.open = [];
    }
    shown = preorder(root);
  }
}

function setOutline(wanted) {
  isOutline = wanted;
  document.body.classList.toggle("outline", wanted);
  for (const node of nodes) node.width = undefined;
}

function startOver() {
  unfoldWhatFits();
  // Where not even the first choice fits across, rows do better.
  const firstChoice = shown.at(-1);
  if (!isOutline && shown.every((node) => node.open.length < 2) && firstChoice.children.length > 1) {
    setOutline(true);
    unfoldWhatFits();
  }
  if (!root.open.length || nodes.length <= NEVER_FOLDED) unfold(root, nodes.length <= NEVER_FOLDED);
  draw();
  stage.firstView(isOutline ? undefined : root);
  select(root, false);
}

function sideways(step) {
  const row = isOutline ? shown : shown.filter((node) => node.depth === selected.depth);
  select(row[row.indexOf(selected) + step] ?? selected);
}

function showSlice(slice) {
  const rows = slice.clauses.map((clause) => clauseRow(clause, ...clause.pieces.map(({ part, text }) => element("span", part, text))));
  const rest = slice.unlisted ? [element("p", "keys", `and ${slice.unlisted} more, all struck out`)] : [];
  byId("slice").append(element("p", "", slice.caption), ...rows, ...rest, element("pre", "", `?- ${slice.query}.`));
  byId("slice").hidden = false;
}

const ends = nodes.filter((node) => node.isEnd);
const toParent = () => select(selected.parent ?? selected);
const toChild = () => (selected.open.length ? select(selected.open[0]) : toggle(selected));
const towards = (downwards, inOutline) => () => (isOutline ? inOutline : downwards)();
stage.keys
  .set("ArrowUp", towards(toParent, () => sideways(-1)))
  .set("ArrowDown", towards(toChild, () => sideways(1)))
  .set("ArrowLeft", towards(() => sideways(-1), toParent))
  .set("ArrowRight", towards(() => sideways(1), toChild))
  .set("Home", () => select(root))
  .set(" ", () => toggle(selected))
  .set("Enter", () => goTo(selected.clause));
if (isSearch && ends.length) {
  stage.tool("Next answer", "n", "Go to the next answer, loop or error", () => reveal(ends[(ends.indexOf(selected) + 1) % ends.length]));
}
stage.tool("Unfold all", "a", "Unfold everything", () => change(selected, () => unfold(root, true)));
stage.tool("Reset", "r", "Go back to the first view", startOver);
stage.tool("Outline", "o", "Switch between the drawing and an outline", () => {
  setOutline(!isOutline);
  draw();
  stage.firstView();
  reveal(selected);
});
stage.addViewTools();
canvas.setAttribute("role", "tree");
canvas.setAttribute("aria-label", data.title);
if (data.slice) showSlice(data.slice);
startOver();

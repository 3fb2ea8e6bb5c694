// Two layouts of a tree. A node has width, height, boxTop (the room for its edge's label) and `open`, its shown children.

/** The shown nodes, parents first and left to right. Sets each one's depth. */
function preorder(root) {
  const found = [];
  const pending = [root];
  root.depth = 0;
  while (pending.length) {
    const node = pending.pop();
    found.push(node);
    for (const child of [...node.open].reverse()) {
      child.depth = node.depth + 1;
      pending.push(child);
    }
  }
  return found;
}

/** Reingold and Tilford's: each subtree moves as near to its left neighbours as their outlines allow. */
function layOutDownwards(shown) {
  const GAP = 18;
  for (const node of [...shown].reverse()) {
    const [left, right] = [[], []];
    for (const child of node.open) {
      const shared = right.slice(0, child.left.length);
      child.offset = greatest(shared.map((edge, level) => edge + GAP - child.left[level]));
      child.right.forEach((edge, level) => {
        left[level] ??= child.left[level] + child.offset;
        right[level] = edge + child.offset;
      });
      child.left = child.right = null;
    }
    const middle = (node.open.at(-1)?.offset ?? 0) / 2;
    for (const child of node.open) child.offset -= middle;
    const half = Math.max(node.width, node.badgeWidth) / 2;
    node.left = [-half, ...left.map((edge) => edge - middle)];
    node.right = [half, ...right.map((edge) => edge - middle)];
  }
  const [labels, boxes, tops] = [[], [], [MARGIN]];
  for (const node of shown) {
    labels[node.depth] = Math.max(labels[node.depth] ?? 0, node.boxTop);
    boxes[node.depth] = Math.max(boxes[node.depth] ?? 0, node.height - node.boxTop);
  }
  labels.forEach((label, depth) => tops.push(tops[depth] + label + boxes[depth] + 32));
  const root = shown[0];
  root.middle = MARGIN + greatest(root.left.map((edge) => -edge));
  for (const node of shown) {
    node.x = node.middle - node.width / 2;
    node.y = tops[node.depth] + labels[node.depth] - node.boxTop;
    for (const child of node.open) {
      child.middle = node.middle + child.offset;
      child.bend = tops[node.depth + 1] - 12;
    }
  }
  return { width: root.middle + greatest(root.right) + MARGIN, height: tops.at(-1) };
}

function downwardEdge(parent, child) {
  const side = Math.sign(child.middle - parent.middle) * Math.min(8, Math.abs(child.middle - parent.middle));
  const turn = `H${child.middle - side} q${side},0 ${side},8`;
  return `M${parent.middle},${parent.y + parent.height} V${child.bend} ${turn} V${child.y + child.boxTop}`;
}

/** A row for each node. An only child stays under its parent, so that a long derivation does not drift to the right. */
function layOutAsOutline(shown, indentsAlways) {
  let y = MARGIN / 2;
  shown[0].x = MARGIN;
  for (const node of shown) {
    node.y = y;
    y += node.height + 7;
    for (const child of node.open) child.x = node.x + (indentsAlways || node.open.length > 1 ? 26 : 0);
  }
  return { width: greatest(shown.map((node) => node.x + node.width)) + MARGIN, height: y + MARGIN };
}

function outlineEdge(parent, child) {
  const start = `M${parent.x + 11},${parent.y + parent.height / 2} V${child.y + child.height / 2}`;
  return child.x > parent.x ? `${start} H${child.x}` : start;
}

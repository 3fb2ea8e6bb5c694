// Lays a directed graph out in layers (Sugiyama): a predicate stands above those that it uses, and each stratum is a band.

const SWEEPS = 12;
const LAYER_GAP = 58;

/** The nodes with each after those that it uses, but for the edges that close a cycle. */
function usedFirst(shown) {
  const [order, seen] = [[], new Set()];
  for (const start of [...shown].sort((one, other) => other.component - one.component)) {
    const path = seen.has(start) ? [] : [[start, 0]];
    seen.add(start);
    while (path.length) {
      const top = path.at(-1);
      const next = top[0].open[top[1]++]?.to;
      if (!next) order.push(path.pop()[0]);
      else if (!seen.has(next)) {
        seen.add(next);
        path.push([next, 0]);
      }
    }
  }
  order.forEach((node, place) => (node.rank = place));
  return order;
}

/** Layer 0 is the lowest. A node then rises as near to its users as its band allows. */
function assignLayers(order, links) {
  for (const node of order) [node.lower, node.upper] = [[], []];
  for (const { top, bottom } of links) {
    top.lower.push(bottom);
    bottom.upper.push(top);
  }
  const bands = new Map();
  let floor = 0;
  for (const stratum of [...new Set(order.map((node) => node.stratum))].sort((one, other) => one - other)) {
    const members = order.filter((node) => node.stratum === stratum);
    for (const node of members) node.layer = greatest(node.lower.map((below) => below.layer + 1), floor);
    bands.set(stratum, { low: floor, high: greatest(members.map((node) => node.layer)) });
    floor = bands.get(stratum).high + 1;
  }
  for (const node of [...order].reverse().filter((each) => each.upper.length)) {
    node.layer = node.upper.reduce((least, above) => Math.min(least, above.layer - 1), bands.get(node.stratum).high);
  }
  return bands;
}

/** The places nearest to the wanted ones that keep the row's order and gaps: pooling adjacent violators. */
function spread(row) {
  const pools = [];
  let offset = 0;
  row.forEach((node, place) => {
    offset += place ? (row[place - 1].room + node.room) / 2 : 0;
    node.offset = offset;
    const pool = { sum: node.wanted - offset, count: 1 };
    while (pools.length && pools.at(-1).sum / pools.at(-1).count > pool.sum / pool.count) {
      const { sum, count } = pools.pop();
      [pool.sum, pool.count] = [pool.sum + sum, pool.count + count];
    }
    pools.push(pool);
  });
  let place = 0;
  for (const { sum, count } of pools) {
    for (const node of row.slice(place, (place += count))) node.middle = sum / count + node.offset;
  }
}

/** Sets x and y of the nodes, and `route` of each edge between two of them: its stops, from the top down. */
function layOutInLayers(shown, edges) {
  const order = usedFirst(shown);
  const links = edges.filter(({ from, to }) => from !== to);
  for (const link of links) [link.top, link.bottom] = link.from.rank > link.to.rank ? [link.from, link.to] : [link.to, link.from];
  const bands = assignLayers(order, links);
  const rows = [];
  for (const node of order) {
    Object.assign(node, { lower: [], upper: [], room: node.width + (node.callsItself ? 76 : 28) });
    (rows[node.layer] ??= []).push(node);
  }
  for (const link of links) {
    link.route = [link.top];
    for (let layer = link.top.layer - 1; layer >= link.bottom.layer; layer--) {
      const stop = layer === link.bottom.layer ? link.bottom : { layer, lower: [], upper: [], room: 16, height: 0 };
      if (stop !== link.bottom) (rows[layer] ??= []).push(stop);
      stop.upper.push(link.route.at(-1));
      link.route.at(-1).lower.push(stop);
      link.route.push(stop);
    }
  }
  const filled = rows.filter(Boolean).reverse();
  for (let sweep = 0; sweep <= SWEEPS; sweep++) {
    for (const row of sweep % 2 ? [...filled].reverse() : filled) {
      for (const node of row) {
        const near = sweep >= SWEEPS - 3 ? [...node.upper, ...node.lower] : sweep % 2 ? node.lower : node.upper;
        node.wanted = near.length ? near.reduce((sum, other) => sum + other.middle, 0) / near.length : (node.middle ?? 0);
      }
      if (sweep < SWEEPS - 3) row.sort((one, other) => one.wanted - other.wanted);
      spread(row);
    }
  }
  const shift = 3.5 * MARGIN + greatest(filled.map((row) => row[0].room / 2 - row[0].middle), -Infinity);
  let y = 2 * MARGIN;
  for (const row of filled) {
    row.height = greatest(row.map((node) => node.height));
    row.y = y;
    for (const node of row) {
      node.middle += shift;
      [node.row, node.x, node.y] = [row, node.middle - (node.width ?? 0) / 2, y + (row.height - node.height) / 2];
    }
    y += row.height + LAYER_GAP + ([...bands.values()].some(({ low }) => low === row[0].layer) ? 14 : 0);
  }
  const stripes = [...bands].map(([stratum, { low, high }]) => {
    const within = filled.filter(([{ layer }]) => low <= layer && layer <= high);
    return { stratum, top: within[0].y - 28, bottom: within.at(-1).y + within.at(-1).height + 24 };
  });
  return { width: greatest(filled.map((row) => row.at(-1).middle + row.at(-1).room / 2)) + 2 * MARGIN, height: y - 24, stripes };
}

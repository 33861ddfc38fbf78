// Finds room for map labels, so that none covers a symbol or another label.
window.mcv = window.mcv || {};

mcv.placeLabels = function (labels, obstacles, segments, size) {
  const DIRECTIONS = 16;
  const GAPS = [9, 18, 32, 52, 80, 115, 160];
  const CROSSING_COST = 14;
  const taken = obstacles.slice();
  const overlap = (a, b) => a.x < b.x + b.w + 2 && b.x < a.x + a.w + 2 && a.y < b.y + b.h + 2 && b.y < a.y + a.h + 2;
  const inside = (b) => b.x >= 2 && b.y >= 2 && b.x + b.w <= size.x - 2 && b.y + b.h <= size.y - 2;

  function crosses(box, [from, to]) {
    const bounds = L.bounds([box.x, box.y], [box.x + box.w, box.y + box.h]);
    return Boolean(L.LineUtil.clipSegment(from, to, bounds));
  }

  function bestBox(label) {
    let best = null;
    for (const gap of label.optional ? GAPS.slice(0, 1) : GAPS) {
      if (best && best.cost < gap) break;
      for (let step = 0; step < DIRECTIONS; step++) {
        const angle = (2 * Math.PI * step) / DIRECTIONS;
        const [dx, dy] = [Math.cos(angle), -Math.sin(angle)];
        const edge = Math.max(Math.abs(dx), Math.abs(dy));
        const box = {
          x: label.point.x + (dx / edge) * (gap + 3 + label.w / 2) - label.w / 2,
          y: label.point.y + (dy / edge) * (gap + 3 + label.h / 2) - label.h / 2,
          w: label.w,
          h: label.h,
        };
        if (!inside(box) || taken.some((other) => overlap(box, other))) continue;
        box.cost = gap + (step % 4 ? 2 : 0) + CROSSING_COST * segments.filter((segment) => crosses(box, segment)).length;
        const leader = [label.point, L.point(box.x + box.w / 2, box.y + box.h / 2)];
        box.cost += 25 * labels.filter((other) => other.box && crosses(other.box, leader)).length;
        if (!best || box.cost < best.cost) best = box;
      }
    }
    // A label that the map can do without stays beside its place, and off the routes.
    return best && label.optional && best.cost >= GAPS[0] + CROSSING_COST ? null : best;
  }

  for (const label of labels) {
    label.box = bestBox(label);
    if (label.box) taken.push(label.box);
  }
};

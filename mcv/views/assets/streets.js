// Draws a city's streets, water and names (see backdrop.py). Names only ever go through textContent.
mcv.streets = function (map, backdrop) {
  // For each kind: its width in pixels at 10 m a pixel, and the most metres a pixel at which it and its name show.
  const LOOKS = {
    lake: { width: 0, until: Infinity, named: 0 },
    river: { width: 3, until: Infinity, named: 60 },
    stream: { width: 1, until: 40, named: 5 },
    rail: { width: 1, until: 120, named: 0 },
    minor: { width: 1.3, until: 70, named: 12 },
    middle: { width: 2.4, until: Infinity, named: 45 },
    main: { width: 3.4, until: Infinity, named: 90 },
  };
  const PIXELS_PER_NAME = 13000;
  const NAME_HEIGHT = 11;
  const { svg } = mcv;
  const pane = map.getPane("streets") || map.createPane("streets");
  const sheet = L.DomUtil.create("div", "mcv-sheet mcv-streets leaflet-zoom-hide", pane);
  const ruler = document.createElement("canvas").getContext("2d");
  ruler.font = "10px system-ui, sans-serif";

  // The maps of one file share their streets.
  backdrop.decoded ??= Object.entries(backdrop.lines).flatMap(([kind, all]) =>
    all.map(([name, ...steps]) => {
      const world = [];
      let [lat, lon] = backdrop.origin;
      for (let i = 0; i < steps.length; i += 2) {
        lat += steps[i] * backdrop.unit;
        lon += steps[i + 1] * backdrop.unit;
        world.push(map.project([lat, lon], 0));
      }
      return { kind, name: backdrop.names[name], world, bounds: L.bounds(world) };
    }),
  );

  // The lines near the view, in its pixels. They reach beyond it, so that a drag does not bare the ground.
  function visible(size, metres) {
    const scale = map.getZoomScale(map.getZoom(), 0);
    const corner = map.getPixelOrigin().add(map.containerPointToLayerPoint([0, 0]));
    const near = L.bounds(corner.subtract(size.divideBy(2)).divideBy(scale), corner.add(size.multiplyBy(1.5)).divideBy(scale));
    return backdrop.decoded
      .filter((line) => metres <= LOOKS[line.kind].until && near.intersects(line.bounds))
      .map((line) => ({ ...line, points: line.world.map((at) => L.point(at.x * scale - corner.x, at.y * scale - corner.y)) }));
  }

  function drawLines(canvas, shown, metres) {
    const thickness = Math.min(Math.max((10 / metres) ** 0.55, 0.4), 4);
    const path = ({ points }) => `M${points.map(({ x, y }) => `${x.toFixed(1)},${y.toFixed(1)}`).join(" ")}`;
    for (const [kind, { width }] of Object.entries(LOOKS)) {
      const d = shown.filter((line) => line.kind === kind).map(path).join("");
      if (d) svg("path", { d, class: `mcv-${kind}`, "stroke-width": width * thickness }, canvas);
    }
  }

  // The nearly straight stretches in view that are about as long as their name, larger streets first.
  function stretches(shown, screen, metres) {
    const found = [];
    for (const { kind, name, points } of shown) {
      if (!name || metres > LOOKS[kind].named) continue;
      const corners = L.LineUtil.simplify(points, 4);
      for (let i = 1; i < corners.length; i++) {
        const ends = L.LineUtil.clipSegment(corners[i - 1], corners[i], screen);
        const length = ends ? ends[0].distanceTo(ends[1]) : 0;
        if (length < 28) continue;
        const width = ruler.measureText(name).width;
        const [from, to] = ends.sort((a, b) => a.x - b.x);
        if (length > 0.7 * width) found.push({ kind, name, from, to, length, width });
      }
    }
    return found.sort((a, b) => LOOKS[b.kind].named - LOOKS[a.kind].named || b.length - a.length);
  }

  // A name lies on its street, or beside it where a route runs along the street.
  function drawNames(canvas, shown, size, metres, obstacles, segments) {
    const screen = L.bounds([8, 8], size.subtract([8, 8]));
    const taken = obstacles.map(({ x, y, w, h }) => L.bounds([x, y], [x + w, y + h]));
    const routes = segments.map(([from, to]) => ({ from, to, bounds: L.bounds(from, to) }));
    const written = new Set();
    const half = L.point(NAME_HEIGHT / 2, NAME_HEIGHT / 2);
    const isFree = (cell) =>
      screen.contains(cell) &&
      !taken.some((other) => other.intersects(cell)) &&
      !routes.some(({ from, to, bounds }) => bounds.intersects(cell) && L.LineUtil.clipSegment(from, to, cell));
    for (const { kind, name, from, to, length, width } of stretches(shown, screen, metres)) {
      if (written.size >= (size.x * size.y) / PIXELS_PER_NAME) break;
      if (written.has(name)) continue;
      const along = to.subtract(from).divideBy(length);
      for (const aside of [0, NAME_HEIGHT, -NAME_HEIGHT]) {
        const centre = from.add(to).divideBy(2).add(L.point(along.y, -along.x).multiplyBy(aside));
        const cells = [];
        for (let step = -width / 2; step < width / 2 + 6; step += 6) {
          const at = centre.add(along.multiplyBy(step));
          cells.push(L.bounds(at.subtract(half), at.add(half)));
        }
        if (!cells.every(isFree)) continue;
        const transform = `translate(${centre.x},${centre.y}) rotate(${(Math.atan2(along.y, along.x) * 180) / Math.PI})`;
        svg("text", { transform, class: `mcv-${kind}-name` }, canvas).textContent = name;
        taken.push(...cells.map((cell) => cell.pad(0.3)));
        written.add(name);
        break;
      }
    }
  }

  return {
    remove: () => sheet.remove(),
    draw(obstacles, segments) {
      const size = map.getSize();
      const metres = map.distance(map.containerPointToLatLng([0, 0]), map.containerPointToLatLng([100, 0])) / 100;
      sheet.replaceChildren();
      L.DomUtil.setPosition(sheet, map.containerPointToLayerPoint([0, 0]));
      const canvas = svg("svg", { width: size.x, height: size.y, "aria-hidden": true }, sheet);
      const shown = visible(size, metres);
      drawLines(canvas, shown, metres);
      drawNames(canvas, shown, size, metres, obstacles, segments);
    },
  };
};

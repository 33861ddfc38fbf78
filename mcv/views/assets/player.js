// Shows the vans of a scene at a moment of the day, and plays the day.
mcv.player = function (map, scene, parent) {
  const PLAY_SECONDS = 30;
  const MOST_CARDS = 10;
  const DOING = { Serve: "serving", Recharge: "recharging" };
  const { day } = scene;
  const create = L.DomUtil.create;
  const fleet = create("div", "mcv-fleet leaflet-zoom-hide", map.getPane("markerPane"));
  let now = day.now ?? day.from;
  let frame = null;
  let button, slider, clock;

  const vans = scene.routes.map((route) => {
    const element = create("div", "mcv-vehicle", fleet);
    create("i", "", element).style.background = route.colour;
    const card = create("div", "", element);
    const [text, bar] = [create("span", "", card), create("i", "", card)];
    card.style.borderColor = bar.style.background = route.colour;
    return { route, element, card, text, bar };
  });

  function stateOf(route) {
    const share = (from, to) => (to > from ? Math.min(Math.max((now - from) / (to - from), 0), 1) : 1);
    const at = Math.max(route.stops.findLastIndex((stop) => stop.arrive_min <= now), 0);
    const [stop, next] = [route.stops[at], route.stops[at + 1]];
    const points = route.legs[next ? at : at - 1].map((point) => map.latLngToLayerPoint(point));
    if (next && now > stop.depart_min) {
      const driven = share(stop.depart_min, next.arrive_min);
      return { ...mcv.along(points, driven), kwh: stop.depart_kwh + driven * (next.arrive_kwh - stop.depart_kwh), doing: "" };
    }
    const kwh = stop.arrive_kwh + share(stop.start_min, stop.depart_min) * (stop.depart_kwh - stop.arrive_kwh);
    const doing = now < stop.start_min ? "waiting" : DOING[stop.action] || "";
    return { point: next ? points[0] : points.at(-1), kwh, doing, parked: !next || (at === 0 && now < stop.depart_min) };
  }

  function draw() {
    const cards = [];
    for (const { route, element, card, text, bar } of vans) {
      const { point, kwh, doing, parked } = stateOf(route);
      const percent = Math.max(Math.round((100 * kwh) / route.stops[0].battery), 0);
      element.style.transform = `translate(${point.x}px,${point.y}px)`;
      element.hidden = Boolean(parked);
      card.hidden = vans.length > MOST_CARDS;
      text.textContent = `Van ${route.van} ${percent}% ${doing}`;
      bar.style.width = `${percent}%`;
      if (parked || card.hidden) continue;
      // Cards of vans that meet are stacked.
      const [width, height] = [card.offsetWidth, card.offsetHeight + 1];
      let lift = 0;
      while (cards.some((other) => Math.abs(other.x - point.x) < (width + other.width) / 2 && Math.abs(other.y - point.y + lift) < height)) lift += 4;
      card.style.bottom = `${12 + lift}px`;
      cards.push({ x: point.x, y: point.y - lift, width });
    }
    if (!slider) return;
    const two = (number) => String(Math.floor(number)).padStart(2, "0");
    slider.value = now;
    clock.textContent = day.clock ? `${two((now / 60) % 24)}:${two(now % 60)}` : `${Math.floor(now)} min`;
  }

  function pause() {
    cancelAnimationFrame(frame);
    frame = null;
    if (button) button.textContent = "▶ Play";
  }

  function play() {
    if (now >= day.to) now = day.from;
    const [began, first] = [performance.now(), now];
    button.textContent = "Pause";
    (function step() {
      now = Math.min(first + (((performance.now() - began) / 1000) * (day.to - day.from)) / PLAY_SECONDS, day.to);
      draw();
      if (now < day.to) frame = requestAnimationFrame(step);
      else pause();
    })();
  }

  if (day.now === null) {
    const controls = create("div", "mcv-player", parent);
    [button, slider, clock] = ["button", "input", "output"].map((tag) => create(tag, "", controls));
    Object.assign(slider, { type: "range", min: day.from, max: day.to, step: "any", ariaLabel: "Time of day" });
    button.onclick = () => (frame ? pause() : play());
    slider.oninput = () => {
      pause();
      now = Number(slider.value);
      draw();
    };
    L.DomEvent.disableClickPropagation(controls);
    pause();
  }

  return {
    draw,
    remove() {
      pause();
      fleet.remove();
    },
  };
};

// The map. Lines are scaled as one; marks are laid out in pixels, to keep their size under zoom.

const MARKS = {
  customer: "M-3.4,0a3.4,3.4 0 1 0 6.8,0a3.4,3.4 0 1 0 -6.8,0",
  unserved: "M-4,-4L4,4M-4,4L4,-4",
  station: "M0,-5.5L5.5,0L0,5.5L-5.5,0Z",
  satellite: "M0,-9L8.5,6H-8.5Z",
  depot: "M-7,-7H7V7H-7Z",
  garage: "M0,-9L8,-2V7H3V1H-3V7H-8V-2Z",
  roadside: "M-5,-6.5L7,0L-5,6.5Z",
  breakdown: "M-8,-4L-4,-8L0,-4L4,-8L8,-4L4,0L8,4L4,8L0,4L-4,8L-8,4L-4,0Z",
};
const restMark = (radius) => svg("circle", { class: "rest", r: radius });
const MAP_MARGIN = 36;
const MAX_ZOOM = 2000;
const DRAG_PIXELS = 4;
const KEY_PIXELS = 60;
const ZOOM_STEP = 1.6;
const PAN_KEYS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const ZOOM_KEYS = { "+": ZOOM_STEP, "=": ZOOM_STEP, "-": 1 / ZOOM_STEP };
const ARROW = [[5, 0], [-4, 3.8], [-4, -3.8]];
const ARROW_SPACING = 90; // in pixels along a leg

const isIdle = (site) => site.kind === "station" && !site.visited;
const isBase = (site) => ["depot", "satellite", "garage", "breakdown"].includes(site.kind);

function markOf(site) {
  return svg("path", {
    d: MARKS[isUnserved(site) ? "unserved" : site.kind],
    class: `mark ${site.kind}${site.visited ? "" : isDeclined(site) ? " declined" : " idle"}${site.visit?.late.length ? " late" : ""}`,
  });
}

function describeSite(site) {
  return [
    siteName(site),
    site.goods && `Deliver ${site.goods}`,
    site.pickup && `Collect ${loadText(site.pickup)}`,
    site.needs?.length && `Needs ${site.needs.join(", ")}`,
    windowOf(site) && `${site.kind === "customer" ? "Window" : "Open"} ${windowOf(site)}`,
    outcomeOf(site),
    ...restsAt(site).map((text) => `Break: ${text}`),
    site.whereabouts && `Goods ${site.whereabouts}`,
    ...(site.visit?.late ?? []),
    site.why,
    ...(site.visit?.faults ?? []).map(([, text]) => text),
    ...detailsOf(site),
  ];
}

function drawMapLegend() {
  const entry = (label, shape) =>
    html("span", {}, svg("svg", { viewBox: "-10 -10 20 20", width: 16, height: 16 }, shape), label);
  const marks = ["Depot", "Satellite", "Garage", "Station", "Customer"]
    .map((label) => [label, { kind: label.toLowerCase(), visited: true }])
    .filter(([, { kind }]) => plan.sites.some((site) => site.kind === kind));
  if (plan.routes.some((route) => route.goesOn)) marks.push(["Goes on from here", { kind: "roadside", visited: true }]);
  if (plan.sites.some((site) => site.kind === "breakdown")) marks.push(["Broken down", { kind: "breakdown", visited: true }]);
  const late = plan.sites.find((site) => site.visit?.late.length);
  if (late) marks.push(["Late", late]);
  const unserved = plan.sites.find(isUnserved);
  if (unserved) marks.push(["Not served", unserved]);
  const declined = plan.sites.find(isDeclined);
  if (declined) marks.push(["Optional, left out", declined]);
  const lines = [["Truck", "truck"], ["Vehicle", "vehicle"]].flatMap(([label, kind]) => {
    const route = plan.routes.find((candidate) => candidate.kind === kind);
    const style = { d: "M-10,0H10", class: `track ${kind}`, stroke: route?.colour };
    return route ? [entry(label, svg("path", style))] : [];
  });
  const rests = plan.routes.some((route) => route.rest) ? [entry("Break", restMark(7))] : [];
  byId("map-legend").append(...marks.map(([label, site]) => entry(label, markOf(site))), ...rests, ...lines);
}

/** Drawn again, in either direction, a leg would fill in its own dashes. */
function lineOf({ legs }) {
  const drawn = new Set();
  let [path, goesOn] = ["", false];
  for (const leg of legs) {
    const isNew = !drawn.has(String(leg));
    if (isNew) path += `${goesOn ? " " : "M"}${leg.join(" ")}`;
    goesOn = isNew;
    drawn.add(String(leg)).add(String([...leg].reverse()));
  }
  return path;
}

/** Arrowheads, evenly spread along a line of pixels. A short one gets none. */
function arrowsAlong(pixels, { size, most }) {
  const steps = pixels.slice(1).map(([x, y], n) => [x - pixels[n][0], y - pixels[n][1]]);
  const length = steps.reduce((sum, step) => sum + Math.hypot(...step), 0);
  const spacing = length / Math.min(Math.round(length / ARROW_SPACING + 0.2), most);
  let [ahead, shapes] = [0.7 * spacing, ""]; // off the middle, or a way back would cover them
  steps.forEach(([right, down], n) => {
    const step = Math.hypot(right, down);
    const [cos, sin] = [right / step, down / step];
    for (; ahead < step; ahead += spacing) {
      const [x, y] = [pixels[n][0] + ahead * cos, pixels[n][1] + ahead * sin];
      shapes += `M${ARROW.map(([a, b]) => [x + size * (a * cos - b * sin), y + size * (a * sin + b * cos)]).join(" ")}Z`;
    }
    ahead -= step;
  });
  return shapes;
}

/** Rising numbers in short, such as 1–3, 7. */
function ranges(numbers) {
  const starts = numbers.filter((value) => !numbers.includes(value - 1));
  const ends = numbers.filter((value) => !numbers.includes(value + 1));
  return starts.map((start, n) => (start === ends[n] ? start : `${start}–${ends[n]}`)).join(", ");
}

function drawStreets() {
  const layers = Object.entries(plan.streets).map(([layer, d]) => svg("path", { class: layer, d }));
  return svg("g", { class: "streets", transform: "scale(0.001)" }, layers.reverse()); // in metres
}

class RouteMap {
  constructor(canvas) {
    this.canvas = canvas;
    this.crowding = Math.min(1, (250 / plan.sites.length) ** 0.25);
    // Later elements cover earlier ones: trucks cover vehicles, and all sites cover idle stations.
    this.routes = new Map([...plan.routes].reverse().map((route) => [route, this.drawRoute(route)]));
    const sites = plan.sites.filter((site) => site.at).reverse().sort((a, b) => isIdle(b) - isIdle(a));
    this.rests = new Map(plan.routes.filter(({ rest }) => rest?.visit.site.at).map((route) => [route, restMark(isBase(route.rest.visit.site) ? 12 : 8)]));
    this.sites = new Map(sites.map((site) => [site, this.drawSite(site)]));
    canvas.style.setProperty("--size", this.crowding);
    this.order = svg("g");
    this.scaleBar = svg("g");
    this.pin = svg("g", { id: "pin" });
    this.pointers = new Map(); // those that are down, each with its last place
    this.world = svg("g", { class: "world" }, drawStreets(), [...this.routes.values()]);
    this.arrows = new Map(plan.routes.map((route) => [route, svg("path", { class: "arrows", fill: route.colour })]));
    canvas.append(this.world, ...this.arrows.values(), ...this.rests.values(), ...this.sites.values(), this.order, this.pin, this.scaleBar);
    this.listen();
    selection.watch((route) => this.show(route));
    new ResizeObserver(() => this.show(selection.route)).observe(canvas);
    this.show(null);
  }

  drawRoute(route) {
    const d = lineOf(route);
    const reach = explained(svg("path", { class: "reach", d }), () => [route.name, ...factsOf(route), ...route.faults]);
    reach.onclick = () => selection.toggle(route, this.canvas);
    const track = svg("path", { class: "track", stroke: route.colour, d });
    return svg("g", { class: `route ${route.kind}` }, reach, track);
  }

  drawSite(site) {
    const mark = explained(markOf(site), () => describeSite(site));
    const route = site.kind === "roadside" ? routesAt(site)[0] : site.route;
    if (route) mark.style.setProperty("--colour", route.colour);
    mark.classList.toggle("faulty", site.visit?.faults.length > 0);
    mark.onclick = () => (site === selection.site ? selection.pick(null, null, this.canvas) : selection.pickSite(site, this.canvas));
    const label = isBase(site) ? [svg("text", { class: "label", x: 10, y: -6 }, site.place)] : [];
    return svg("g", { class: "site" }, mark, label);
  }

  listen() {
    const canvas = this.canvas;
    canvas.onwheel = (event) => {
      event.preventDefault();
      const box = canvas.getBoundingClientRect();
      const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
      this.zoom(2 ** (-pixels / 300), event.clientX - box.left, event.clientY - box.top);
    };
    canvas.onpointerdown = (event) => {
      if (event.isPrimary) this.pointers.clear();
      this.pointers.set(event.pointerId, [event.clientX, event.clientY]);
    };
    canvas.onpointermove = (event) => event.buttons && this.pointers.has(event.pointerId) && this.drag(event);
    canvas.onpointerup = canvas.onpointercancel = (event) => this.pointers.delete(event.pointerId);
    byId("map-frame").onkeydown = (event) => this.press(event);
    byId("zoom-in").onclick = () => this.zoom(ZOOM_STEP);
    byId("zoom-out").onclick = () => this.zoom(1 / ZOOM_STEP);
    byId("show-all").onclick = () => selection.pick(null, null, canvas);
  }

  press(event) {
    const [direction, factor] = [PAN_KEYS[event.key], ZOOM_KEYS[event.key]];
    if (event.ctrlKey || event.metaKey || event.altKey || !(direction || factor)) return;
    event.preventDefault();
    if (factor) this.zoom(factor);
    else this.pan(direction[0] * KEY_PIXELS, direction[1] * KEY_PIXELS);
  }

  /** One pointer pans. Two also zoom, so that the map stays under both fingers. */
  drag(event) {
    const [from, to] = [this.pointers.get(event.pointerId), [event.clientX, event.clientY]];
    const other = [...this.pointers.values()].find((place) => place !== from);
    const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
    const isDragging = other || this.dragged === from;
    if (!isDragging && apart(from, to) < DRAG_PIXELS) return;
    this.canvas.setPointerCapture(event.pointerId); // which also keeps a drag from picking a route
    this.pointers.set(event.pointerId, (this.dragged = to));
    const share = other ? 0.5 : 1; // the middle of two fingers moves half as far as one of them
    this.pan(share * (to[0] - from[0]), share * (to[1] - from[1]));
    if (other && apart(from, other) > 0) {
      const box = this.canvas.getBoundingClientRect();
      this.zoom(apart(to, other) / apart(from, other), (to[0] + other[0]) / 2 - box.left, (to[1] + other[1]) / 2 - box.top);
    }
  }

  pan(across, down) {
    this.left += across;
    this.top += down;
    this.layOutSoon();
  }

  zoom(wanted, x = this.canvas.clientWidth / 2, y = this.canvas.clientHeight / 2) {
    const scale = Math.min(Math.max(this.scale * wanted, this.wholeScale / 2), this.wholeScale * MAX_ZOOM);
    const factor = scale / this.scale;
    this.left = x + (this.left - x) * factor;
    this.top = y + (this.top - y) * factor;
    this.scale = scale;
    this.layOutSoon();
  }

  show(picked) {
    const stops = new Set(picked?.visits.map((visit) => visit.site));
    // With a view box, paper of another width scales the map instead of cropping it.
    this.canvas.setAttribute("viewBox", `0 0 ${this.canvas.clientWidth} ${this.canvas.clientHeight}`);
    this.canvas.classList.toggle("has-pick", picked !== null);
    for (const [route, shape] of [...this.routes, ...this.arrows, ...this.rests]) shape.classList.toggle("picked", route === picked);
    for (const [site, group] of this.sites) group.classList.toggle("picked", stops.has(site));
    this.fit([...[...this.sites.keys()].map((site) => site.at), ...plan.routes.flatMap((route) => route.legs.flat())], Infinity);
    this.wholeScale = this.scale;
    if (picked) this.fit([picked.first.site.at ?? [0, 0], ...picked.legs.flat()], this.wholeScale * 20);
    this.layOut();
  }

  fit(points, maxScale) {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    const [west, east] = extent(points.map(([x]) => x));
    const [north, south] = extent(points.map(([, y]) => y));
    const room = (pixels) => Math.max(pixels - 2 * MAP_MARGIN, 1);
    const scale = Math.min(room(width) / (east - west), room(height) / (south - north), maxScale);
    this.hasExtent = Number.isFinite(scale);
    this.scale = this.hasExtent ? scale : 1;
    this.left = (width - (west + east) * this.scale) / 2;
    this.top = (height - (south + north) * this.scale) / 2;
  }

  pixel([x, y]) {
    return [this.left + x * this.scale, this.top + y * this.scale];
  }

  layOutSoon() {
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(() => this.layOut());
  }

  layOut() {
    const size = Math.min(1.15, this.crowding * Math.sqrt(this.scale / this.wholeScale));
    for (const [site, group] of this.sites) {
      const scaled = isBase(site) || isRoadside(site) || isUnserved(site) ? "" : ` scale(${size})`;
      group.setAttribute("transform", `translate(${this.pixel(site.at)})${scaled}`);
    }
    for (const [{ rest }, ring] of this.rests) ring.setAttribute("transform", `translate(${this.pixel(rest.visit.site.at)})`);
    this.world.setAttribute("transform", `translate(${this.left},${this.top}) scale(${this.scale})`);
    for (const [route, arrows] of this.arrows) {
      const style = route === selection.route ? { size: 1.3, most: 12 } : { size, most: 1 };
      const shapes = route.legs.map((leg) => arrowsAlong(leg.map((point) => this.pixel(point)), style));
      arrows.setAttribute("d", shapes.join(""));
    }
    this.numberStops();
    this.drawPin();
    this.drawScaleBar();
  }

  /** Stops at one place share a label. One that has no room waits for a closer zoom. */
  numberStops() {
    const places = new Map();
    selection.route?.calls.forEach(({ site }, position) => {
      if (!site.at) return;
      const stops = places.get(String(site.at))?.stops ?? [];
      places.set(String(site.at), { at: site.at, stops: [...stops, position + 1] });
    });
    const labels = this.takenByNames();
    const isFree = ({ x, y, width }) =>
      labels.every((other) => Math.abs(other.y - y) > 11 || x > other.x + other.width || other.x > x + width);
    for (const { at, stops } of places.values()) {
      const [[x, y], text] = [this.pixel(at), ranges(stops)];
      const width = 7 * text.length + 3;
      const corners = [[5, 13], [-2 - width, 13], [-2 - width, -5], [5, -5]];
      const label = corners.map(([right, down]) => ({ x: x + right, y: y + down, width, text })).find(isFree);
      if (label) labels.push(label);
    }
    this.order.replaceChildren(...labels.filter(({ text }) => text).map(({ x, y, text }) => svg("text", { class: "order", x, y }, text)));
  }

  /** The room that the bases' names and the pin need, as labels without text. */
  takenByNames() {
    const room = (site, right, down, width) => {
      const [x, y] = this.pixel(site.at);
      return { x: x + right, y: y + down, width };
    };
    const stops = new Set(selection.route?.visits.map(({ site }) => site));
    const [bases, pinned] = [[...stops].filter((site) => site.at && isBase(site)), selection.site];
    const half = pinned && 5 * pinned.id.length;
    return [
      ...bases.map((base) => room(base, 10, -6, 8 * base.place.length)),
      ...(pinned?.at ? [room(pinned, -half, -17, 2 * half), room(pinned, -11, 0, 22), room(pinned, -11, 10, 22)] : []),
    ];
  }

  drawPin() {
    const site = selection.site;
    this.pin.replaceChildren();
    if (!site?.at) return;
    const [x, y] = this.pixel(site.at);
    const label = svg("text", { class: "label", x, y: y - 17, "text-anchor": "middle" }, site.id);
    this.pin.append(svg("circle", { cx: x, cy: y, r: 11 }), label);
  }

  drawScaleBar() {
    const y = this.canvas.clientHeight - 12;
    if (!this.hasExtent) {
      this.scaleBar.replaceChildren(svg("text", { x: 12, y }, "The sites have no coordinates."));
      return;
    }
    const length = roundStep(50 / this.scale);
    this.scaleBar.replaceChildren(
      svg("path", { class: "scale", d: `M12,${y - 4}v4h${length * this.scale}v-4` }),
      svg("text", { x: 16, y: y - 5 }, withUnit(String(Number(length.toPrecision(1))), "km")),
    );
  }
}

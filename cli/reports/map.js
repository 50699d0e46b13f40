// The map. Lines are scaled as one; marks are laid out in pixels, to keep their size under zoom.

const MARKS = {
  customer: "M-3.4,0a3.4,3.4 0 1 0 6.8,0a3.4,3.4 0 1 0 -6.8,0",
  unserved: "M-4,-4L4,4M-4,4L4,-4",
  station: "M0,-5.5L5.5,0L0,5.5L-5.5,0Z",
  satellite: "M0,-9L8.5,6H-8.5Z",
  depot: "M-7,-7H7V7H-7Z",
};
const MAP_MARGIN = 36;
const MAX_ZOOM = 2000;
const DRAG_PIXELS = 4;
const ARROW = [[5, 0], [-4, 3.8], [-4, -3.8]];
const ARROW_SPACING = 90; // in pixels along a leg

const isIdle = (site) => site.kind === "station" && !site.visited;
const isBase = (site) => site.kind === "depot" || site.kind === "satellite";

function markOf(site) {
  return svg("path", {
    d: MARKS[isUnserved(site) ? "unserved" : site.kind],
    class: `mark ${site.kind}${site.visited ? "" : isDeclined(site) ? " declined" : " idle"}`,
  });
}

function describeSite(site) {
  return [
    siteName(site),
    site.kind === "customer" ? `Demand ${number(site.demand)}` : site.kind,
    ...(site.bulk ?? []).map(([name, amount]) => `${name} ${number(amount)}`),
    site.pickup && `Pickup ${number(site.pickup)}`,
    site.needs?.length && `Needs ${site.needs.join(", ")}`,
    windowOf(site) && `${site.kind === "customer" ? "Window" : "Open"} ${windowOf(site)}`,
    site.route && `${routeName(site.route)}, stop ${site.route.visits.indexOf(site.visit)}, at ${time(site.visit.start)}`,
    isDeclined(site) && `Optional, left out for ${number(site.penalty)}`,
    isUnserved(site) && "NOT SERVED",
    !site.visited && !isLeftOut(site) && "Unused",
    ...detailsOf(site),
  ];
}

function drawMapLegend() {
  const entry = (label, shape) =>
    html("span", {}, svg("svg", { viewBox: "-10 -10 20 20", width: 16, height: 16 }, shape), label);
  const marks = ["Depot", "Satellite", "Station", "Customer"]
    .map((label) => [label, { kind: label.toLowerCase(), visited: true }])
    .filter(([, { kind }]) => plan.sites.some((site) => site.kind === kind));
  const unserved = plan.sites.find(isUnserved);
  if (unserved) marks.push(["Not served", unserved]);
  const declined = plan.sites.find(isDeclined);
  if (declined) marks.push(["Optional, left out", declined]);
  const lines = [["Truck", "truck"], ["Vehicle", "vehicle"]].flatMap(([label, kind]) => {
    const route = plan.routes.find((candidate) => candidate.kind === kind);
    const style = { d: "M-10,0H10", class: `track ${kind}`, stroke: route?.colour };
    return route ? [entry(label, svg("path", style))] : [];
  });
  byId("map-legend").append(...marks.map(([label, site]) => entry(label, markOf(site))), ...lines);
}

function lineOf({ legs }) {
  // Drawn there and back, a single leg would fill in its own dashes.
  const isShuttle = legs.length === 2 && String(legs[0]) === String([...legs[1]].reverse());
  return legs.length ? `M${legs.slice(0, isShuttle ? 1 : undefined).flat().join(" ")}` : "";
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
    const sites = [...plan.sites].reverse().sort((a, b) => isIdle(b) - isIdle(a));
    this.sites = new Map(sites.map((site) => [site, this.drawSite(site)]));
    canvas.style.setProperty("--size", this.crowding);
    this.order = svg("g");
    this.scaleBar = svg("g");
    this.world = svg("g", { class: "world" }, drawStreets(), [...this.routes.values()]);
    this.arrows = new Map(plan.routes.map((route) => [route, svg("path", { class: "arrows", fill: route.colour })]));
    canvas.append(this.world, ...this.arrows.values(), ...this.sites.values(), this.order, this.scaleBar);
    this.listen();
    selection.watch((route) => this.show(route));
    new ResizeObserver(() => this.show(selection.route)).observe(canvas);
    this.show(null);
  }

  drawRoute(route) {
    const d = lineOf(route);
    const reach = explained(svg("path", { class: "reach", d }), () => [route.name, ...factsOf(route)]);
    reach.onclick = () => selection.toggle(route);
    const track = svg("path", { class: "track", stroke: route.colour, d });
    return svg("g", { class: `route ${route.kind}` }, reach, track);
  }

  drawSite(site) {
    const mark = explained(markOf(site), () => describeSite(site));
    if (site.route) {
      mark.style.cssText = `--colour: ${site.route.colour}; cursor: pointer`;
      mark.onclick = () => selection.toggle(site.route);
    }
    const label = isBase(site) ? [svg("text", { class: "label", x: 10, y: -6 }, site.id)] : [];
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
      this.grip = { x: event.clientX, y: event.clientY, left: this.left, top: this.top };
    };
    canvas.onpointermove = (event) => event.buttons && this.grip && this.drag(event);
    canvas.onpointerup = () => (this.grip = null);
    byId("zoom-in").onclick = () => this.zoom(1.6);
    byId("zoom-out").onclick = () => this.zoom(1 / 1.6);
    byId("show-all").onclick = () => selection.pick(null);
  }

  drag(event) {
    const [across, down] = [event.clientX - this.grip.x, event.clientY - this.grip.y];
    if (Math.hypot(across, down) < DRAG_PIXELS) return;
    this.canvas.setPointerCapture(event.pointerId); // which also keeps a drag from picking a route
    [this.left, this.top] = [this.grip.left + across, this.grip.top + down];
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
    this.canvas.classList.toggle("has-pick", picked !== null);
    for (const [route, shape] of [...this.routes, ...this.arrows]) shape.classList.toggle("picked", route === picked);
    for (const [site, group] of this.sites) group.classList.toggle("picked", stops.has(site));
    this.fit([...plan.sites.map((site) => site.at), ...plan.routes.flatMap((route) => route.legs.flat())], Infinity);
    this.wholeScale = this.scale;
    if (picked) this.fit([picked.first.site.at, ...picked.legs.flat()], this.wholeScale * 20);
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
      const scaled = isBase(site) || isUnserved(site) ? "" : ` scale(${size})`;
      group.setAttribute("transform", `translate(${this.pixel(site.at)})${scaled}`);
    }
    this.world.setAttribute("transform", `translate(${this.left},${this.top}) scale(${this.scale})`);
    for (const [route, arrows] of this.arrows) {
      const style = route === selection.route ? { size: 1.3, most: 12 } : { size, most: 1 };
      const shapes = route.legs.map((leg) => arrowsAlong(leg.map((point) => this.pixel(point)), style));
      arrows.setAttribute("d", shapes.join(""));
    }
    this.numberStops();
    this.drawScaleBar();
  }

  /** Stops at one place share a label. One that has no room waits for a closer zoom. */
  numberStops() {
    const places = new Map();
    selection.route?.visits.slice(1, -1).forEach(({ site }, position) => {
      const stops = places.get(String(site.at))?.stops ?? [];
      places.set(String(site.at), { at: site.at, stops: [...stops, position + 1] });
    });
    const labels = [];
    const isFree = ({ x, y, width }) =>
      labels.every((other) => Math.abs(other.y - y) > 11 || x > other.x + other.width || other.x > x + width);
    for (const { at, stops } of places.values()) {
      const [[x, y], text] = [this.pixel(at), ranges(stops)];
      const width = 7 * text.length + 3;
      const corners = [[5, 13], [-2 - width, 13], [-2 - width, -5], [5, -5]];
      const label = corners.map(([right, down]) => ({ x: x + right, y: y + down, width, text })).find(isFree);
      if (label) labels.push(label);
    }
    this.order.replaceChildren(...labels.map(({ x, y, text }) => svg("text", { class: "order", x, y }, text)));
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

// The map. It is laid out in pixels on every move, so that marks keep their size under zoom.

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

const isUnserved = (site) => site.kind === "customer" && !site.visited;
const isIdle = (site) => site.kind === "station" && !site.visited;
const isBase = (site) => site.kind === "depot" || site.kind === "satellite";

function markOf(site) {
  return svg("path", {
    d: MARKS[isUnserved(site) ? "unserved" : site.kind],
    class: `mark ${site.kind}${site.visited ? "" : " idle"}`,
  });
}

function describeSite(site) {
  return [
    siteName(site),
    site.kind === "customer" ? `Demand ${number(site.demand)}` : site.kind,
    windowOf(site) && `${site.kind === "customer" ? "Window" : "Open"} ${windowOf(site)}`,
    site.route && `${site.route.name}, at ${time(site.visit.start)}`,
    !site.visited && (isUnserved(site) ? "NOT SERVED" : "Unused"),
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
  const lines = [["Truck", "truck"], ["Vehicle", "vehicle"]].flatMap(([label, kind]) => {
    const route = plan.routes.find((candidate) => candidate.kind === kind);
    const style = { d: "M-10,0H10", class: `track ${kind}`, stroke: route?.colour };
    return route ? [entry(label, svg("path", style))] : [];
  });
  byId("map-legend").append(...marks.map(([label, site]) => entry(label, markOf(site))), ...lines);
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
    canvas.append(...this.routes.values(), ...this.sites.values(), this.order, this.scaleBar);
    this.listen();
    selection.watch((route) => this.show(route));
    new ResizeObserver(() => this.show(selection.route)).observe(canvas);
    this.show(null);
  }

  drawRoute(route) {
    const reach = explained(svg("polyline", { class: "reach" }), () => [
      route.name,
      withUnit(`Distance ${number(route.last.distance)}`, "km"),
    ]);
    reach.onclick = () => selection.toggle(route);
    const track = svg("polyline", { class: "track", stroke: route.colour });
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
    for (const [route, group] of this.routes) group.classList.toggle("picked", route === picked);
    for (const [site, group] of this.sites) group.classList.toggle("picked", stops.has(site));
    this.fit(plan.sites, Infinity);
    this.wholeScale = this.scale;
    if (picked) this.fit([...stops], this.wholeScale * 20);
    this.layOut();
  }

  fit(sites, maxScale) {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    const [west, east] = extent(sites.map((site) => site.x));
    const [south, north] = extent(sites.map((site) => site.y));
    const room = (pixels) => Math.max(pixels - 2 * MAP_MARGIN, 1);
    const scale = Math.min(room(width) / (east - west), room(height) / (north - south), maxScale);
    this.hasExtent = Number.isFinite(scale);
    this.scale = this.hasExtent ? scale : 1;
    this.left = (width - (west + east) * this.scale) / 2;
    this.top = (height + (south + north) * this.scale) / 2;
  }

  pixel(site) {
    return [this.left + site.x * this.scale, this.top - site.y * this.scale];
  }

  layOutSoon() {
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(() => this.layOut());
  }

  layOut() {
    const size = Math.min(1.15, this.crowding * Math.sqrt(this.scale / this.wholeScale));
    for (const [site, group] of this.sites) {
      const scaled = isBase(site) || isUnserved(site) ? "" : ` scale(${size})`;
      group.setAttribute("transform", `translate(${this.pixel(site)})${scaled}`);
    }
    for (const [route, group] of this.routes) {
      // Drawn there and back, a single leg would fill in its own dashes.
      const isShuttle = route.visits.length === 3 && route.first.site === route.last.site;
      const visits = isShuttle ? route.visits.slice(0, 2) : route.visits;
      const points = visits.map((visit) => this.pixel(visit.site)).join(" ");
      for (const line of group.children) line.setAttribute("points", points);
    }
    this.numberStops();
    this.drawScaleBar();
  }

  numberStops() {
    const calls = selection.route?.visits.slice(1, -1) ?? [];
    const numbers = calls.map((visit, position) => {
      const [x, y] = this.pixel(visit.site);
      return svg("text", { class: "order", x: x + 6, y: y + 13 }, String(position + 1));
    });
    this.order.replaceChildren(...numbers);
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

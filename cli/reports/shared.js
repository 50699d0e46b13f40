"use strict";
// The plan, and what all panels use. Users' text enters the page only as text nodes.

const TOLERANCE = 1e-4; // the page's figures are rounded to four decimals

const byId = (id) => document.getElementById(id);
const plan = JSON.parse(byId("data").textContent);

for (const route of plan.routes) {
  for (const visit of route.visits) {
    visit.site = plan.sites[visit.site];
    if (visit.site.kind === "customer") Object.assign(visit.site, { route, visit });
  }
  route.onBoard = route.onBoard.map((site) => plan.sites[site]);
  route.first = route.visits[0];
  route.last = route.visits.at(-1);
  route.home = route.isOpen ? null : route.last; // the stop where it only arrives
  route.calls = route.visits.slice(1, route.isOpen ? undefined : -1);
  if (route.rest) {
    route.rest.visit = route.visits[route.rest.stop];
    route.rest.visit.rest = route.rest;
  }
}

for (const load of plan.loading) {
  Object.assign(load, { hub: plan.sites[load.hub], truck: plan.routes[load.truck] ?? null, vehicle: plan.routes[load.vehicle] });
  load.unloading = load.truck?.visits[load.stop] ?? null;
  for (const order of load.orders) order.site = plan.sites[order.site];
}
for (const stock of plan.stocks) stock.hub = plan.sites[stock.hub];
const loadUnits = new Map(plan.loadUnits); // by dimension, where "" is the main one

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  for (const child of children.flat()) element.append(child);
  return element;
}

const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const swatch = (route) => html("i", { style: `background: ${route.colour}` });

const decimals = new Intl.NumberFormat("en", { maximumFractionDigits: 2, signDisplay: "negative" });
const number = (value) => decimals.format(value);
const withUnit = (text, unit) => (plan.realUnits ? `${text} ${unit}` : text);
const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
const loadText = (amount) => [number(amount), loadUnits.get("")].filter(Boolean).join(" ");
const routeName = (route) => (route.vehicle ? `${route.name} (${route.vehicle})` : route.name);
const tripName = (route, trip) => (route.trips > 1 ? `${route.name}, trip ${trip}` : route.name);
const siteName = (site) => (site.name && site.name !== site.id ? `${site.id} · ${site.name}` : site.place);

function time(value) {
  if (!plan.realUnits) return number(value);
  const minutes = Math.round(value);
  const pad = (part) => String(Math.floor(part)).padStart(2, "0");
  return `${pad(minutes / 60)}:${pad(minutes % 60)}`;
}

function hours(value) {
  return plan.realUnits ? time(value).replace(/^0(?=\d)/, "") : number(value);
}

const percent = (share) => `${Math.round(100 * share)}%`;
const detailsOf = (site) => site.details.map(([heading, text]) => `${heading}: ${text}`);
const siteLink = (site, text) => html("a", { href: addressOf(null, site) }, text);
const phonesOf = (site) =>
  site.phones.map((line) => html("div", {}, line.map(([text, href]) => (href ? html("a", { href }, text) : text))));
/** A route's name after its colour, and a warning sign if it breaks a rule. */
const routeLabel = (route) => [
  swatch(route),
  route.name,
  ...(route.faults.length ? [html("span", { class: "alarm", role: "img", "aria-label": "breaks a rule", title: route.faults.join("\n") }, "!")] : []),
];
const isLeftOut = (site) => site.kind === "customer" && !site.visited;
const isDeclined = (site) => isLeftOut(site) && site.penalty !== null;
const isUnserved = (site) => isLeftOut(site) && site.penalty === null;

const period = (from, to) => `${time(from)} – ${time(to)}`;
const restText = ({ from, to, occasion }) => `${period(from, to)}, ${occasion}`;

function windowText([ready, due]) {
  if (due !== null) return period(ready, due);
  return ready > 0 ? `from ${time(ready)}` : "";
}

const isRoadside = (site) => ["roadside", "breakdown"].includes(site.kind);
const windowOf = (site) => (isRoadside(site) ? [] : site.windows ?? [[site.ready, site.due]]).map(windowText).join(" or ");

/** Several windows get a line each. That of the `visit`, if there is one, stands out. */
function windowLines(site, visit) {
  const line = (window, position) => html("div", { class: position === visit?.window ? "strong" : "muted" }, windowText(window));
  return site.windows?.map(line) ?? windowOf(site);
}

function extent(values) {
  return values.reduce(
    ([low, high], value) => [Math.min(low, value), Math.max(high, value)],
    [Infinity, -Infinity],
  );
}

function workingDay() {
  const times = plan.routes.flatMap(({ first, last }) => [first.departure, last.departure]);
  return extent(plan.now === null && times.length ? times : [plan.now ?? 0, ...times]);
}

/** The least of 1, 2 or 5 times a power of ten that is no less than `least`. */
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5, 10].map((factor) => factor * power).find((step) => step >= least);
}

function timeStep(least) {
  const minutes = plan.realUnits ? [1, 5, 10, 15, 30, 60, 120, 180, 360, 720] : [];
  return minutes.find((step) => step >= least) ?? roundStep(least);
}

function ticks(low, high, step) {
  const first = Math.ceil(low / step);
  const length = Math.floor(high / step) - first + 1;
  return Array.from({ length }, (_, position) => (first + position) * step);
}

const explanations = new WeakMap();

/** Gives an element a tooltip, whose lines are worked out when it is shown. */
function explained(element, lines) {
  explanations.set(element, lines);
  return element;
}

function showTooltip(event) {
  const tooltip = byId("tooltip");
  const lines = explanations.get(event.target);
  tooltip.hidden = !lines || event.pointerType === "touch";
  if (tooltip.hidden) return;
  tooltip.textContent = lines().filter(Boolean).join("\n");
  tooltip.style.left = `${Math.min(event.clientX + 14, innerWidth - tooltip.offsetWidth - 20)}px`;
  tooltip.style.top = `${Math.min(event.clientY + 14, innerHeight - tooltip.offsetHeight - 4)}px`;
}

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
  route.first = route.visits[0];
  route.last = route.visits.at(-1);
}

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
const routeName = (route) => (route.vehicle ? `${route.name} (${route.vehicle})` : route.name);
const siteName = (site) => (site.name && site.name !== site.id ? `${site.id} · ${site.name}` : site.id);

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
const isLeftOut = (site) => site.kind === "customer" && !site.visited;
const isDeclined = (site) => isLeftOut(site) && site.penalty !== null;
const isUnserved = (site) => isLeftOut(site) && site.penalty === null;

function windowOf(site) {
  if (site.due !== null) return `${time(site.ready)} – ${time(site.due)}`;
  return site.ready > 0 ? `from ${time(site.ready)}` : "";
}

function extent(values) {
  return values.reduce(
    ([low, high], value) => [Math.min(low, value), Math.max(high, value)],
    [Infinity, -Infinity],
  );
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

const selection = {
  route: null,
  listeners: [],
  watch(listener) {
    this.listeners.push(listener);
  },
  pick(route) {
    this.route = route;
    for (const listener of this.listeners) listener(route);
  },
  toggle(route) {
    this.pick(route === this.route ? null : route);
  },
};

/** Makes the rows of a scrolling list, one for each route, pick it and follow the pick. */
function linkRows(list, rows) {
  rows.forEach((row, position) => {
    row.tabIndex = 0;
    row.onclick = () => selection.toggle(plan.routes[position]);
    row.onkeydown = (event) => {
      if (event.key === "Enter") row.click();
    };
  });
  selection.watch((picked) => {
    rows.forEach((row, position) => row.classList.toggle("picked", plan.routes[position] === picked));
    const row = rows[plan.routes.indexOf(picked)];
    const top = row ? row.offsetTop - list.scrollTop : null;
    if (row && (top < row.offsetHeight || top + row.offsetHeight > list.clientHeight)) {
      list.scrollTop = row.offsetTop - list.clientHeight / 2;
    }
  });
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
  tooltip.hidden = !lines;
  if (!lines) return;
  tooltip.textContent = lines().filter(Boolean).join("\n");
  tooltip.style.left = `${Math.min(event.clientX + 14, innerWidth - tooltip.offsetWidth - 20)}px`;
  tooltip.style.top = `${Math.min(event.clientY + 14, innerHeight - tooltip.offsetHeight - 4)}px`;
}

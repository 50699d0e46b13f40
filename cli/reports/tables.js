// The list of routes, the stops of the picked route, hours and loads, and the cost breakdown.

/** Each column has a `title` and a `cell` function, and may have a `kind` or mark cells `broken`.
 *  One that is `optional` is dropped if all its cells are empty. */
function tableOf(columns, items, totals = []) {
  const shown = columns.filter((column) => column && (!column.optional || items.some(column.cell)));
  const kind = (column, item) =>
    [column.kind, item && column.broken?.(item) && "broken"].filter(Boolean).join(" ");
  const heads = shown.map((column) => html("th", { class: kind(column) }, column.title));
  const row = (item, position) => {
    const cell = (column) =>
      html("td", { class: kind(column, item), "data-title": column.title }, column.cell(item, position) || []);
    return html("tr", {}, shown.map(cell));
  };
  const parts = [["thead", html("tr", {}, heads)], ["tbody", items.map(row)], ["tfoot", totals.map(row)]];
  return html("table", {}, parts.map(([tag, rows]) => html(tag, {}, rows)));
}

/** Where a table would scroll sideways, each of its rows becomes a card. */
function fitTable(list) {
  const scrolled = list.scrollTop;
  list.classList.remove("as-cards");
  list.classList.toggle("as-cards", list.scrollWidth > list.clientWidth);
  list.scrollTop = scrolled;
}

const fitTables = () => document.querySelectorAll(".cards").forEach(fitTable);

const loadTitle = (title, dimension = "") =>
  loadUnits.has(dimension) && loadUnits.get(dimension) !== title ? `${title} (${loadUnits.get(dimension)})` : title;
const breaks = (rule) => (visit) => visit.faults.some(([broken]) => broken === rule);
const faultLines = (visit) => visit.faults.map(([, text]) => html("div", { class: "broken" }, text));
const lateLines = (visit) => visit.late.map((text) => html("div", { class: "late" }, text));
const restLines = ({ from, to, occasion }) => [html("div", { class: "strong" }, period(from, to)), html("div", {}, occasion)];
const routeWarnings = (route) => route.faults.map((text) => html("p", { class: "broken" }, text));
/** What a route has before it loads anything. */
const cargoNotes = ({ startsWith, onBoard }) =>
  startsWith.map((text, line) => html("p", {}, text, line ? [] : onBoard.flatMap((site, n) => [n ? ", " : " · ", siteLink(site, site.id)])));
const titled = (title, unit) => withUnit(title, `(${unit})`);
const amountColumn = (title, amount) => ({
  title,
  optional: true,
  cell: (item) => amount(item) && number(amount(item)),
});
const bulkColumns = (bulk) =>
  plan.dimensions.map((name) => amountColumn(loadTitle(name, name), (item) => new Map(bulk(item)).get(name)));
const detailsColumn = (site) => ({
  title: "Details",
  kind: "words long",
  optional: true,
  cell: (item) => site(item).details.length && contactOf(site(item)),
});

const contactOf = (site) => [
  ...[site.address].filter(Boolean).map((text) => html("div", {}, text)),
  ...phonesOf(site),
  ...site.notes.map((text) => html("div", {}, text)),
];

function drawRoutes(list) {
  const columns = [
    { title: "Route", kind: "words", cell: (route) => routeLabel(route) },
    { title: "Kind", kind: "words", optional: true, cell: (route) => route.vehicle },
    { title: "From", kind: "words", cell: (route) => route.first.site.place },
    { title: "Stops", cell: (route) => number(route.calls.filter((visit) => !visit.staysOn).length) },
    { title: plan.realUnits ? "km" : "Distance", cell: (route) => route.last.distance.toFixed(1) },
  ];
  const table = tableOf(columns, plan.routes);
  const rows = [...table.tBodies[0].rows];
  list.append(table);
  linkRows(list, rows);
}

/** Lists only these routes, or all for null. */
function filterRoutes(routes) {
  const rows = byId("routes").querySelectorAll("tbody tr");
  rows.forEach((row, position) => (row.hidden = routes !== null && !routes.has(plan.routes[position])));
}

function drawStops(route, site) {
  byId("stops-panel").hidden = route === null;
  if (route === null) return;
  const atCalls = (cell) => (visit) => visit !== route.first && visit !== route.home && cell(visit);
  const [late, flat] = [breaks("time"), breaks("battery")];
  const columns = [
    { title: "Stop", kind: "heading", cell: (_, position) => String(position) },
    { title: "Site", kind: "words heading", cell: (visit) => [visit.staysOn ? `Still at ${visit.site.id}` : siteName(visit.site), ...faultLines(visit), ...lateLines(visit)] },
    { title: "Arrive", kind: "moment", broken: late, cell: (visit) => visit !== route.first && !visit.staysOn && time(visit.arrival) },
    { title: "Start", kind: "moment", broken: late, cell: atCalls((visit) => time(visit.start)) },
    { title: "Leave", kind: "moment", cell: (visit, stop) => visit !== route.home && !route.visits[stop + 1]?.staysOn && time(visit.departure) },
    { title: "Window", optional: true, cell: (visit) => windowLines(visit.site, visit) },
    { title: "Activity", kind: "word", cell: (visit) => activityAt(route, visit) },
    { title: "Break", kind: "word", optional: true, cell: ({ rest }) => rest && restLines(rest) },
    route.trips > 1 && { title: "Trip", cell: (visit) => visit.trip && number(visit.trip) },
    { title: "Supply", kind: "words long", optional: true, cell: (visit) => visit.supply.join("\n") },
    amountColumn("Orders", (visit) => visit.orders),
    amountColumn(loadTitle("Quantity"), (visit) => visit.quantity),
    { title: loadTitle("In the plan file"), optional: true, cell: ({ planned }) => planned !== null && number(planned) },
    ...bulkColumns((visit) => visit.site.bulk),
    amountColumn(loadTitle("Pickup"), (visit) => visit.site.pickup),
    { title: loadTitle("Load"), broken: breaks("load"), cell: (visit) => number(visit.load) },
    { title: "Needs", kind: "words", optional: true, broken: breaks("skill"), cell: (visit) => visit.site.needs?.join(", ") },
    { title: titled("Driven", "km"), cell: (visit) => number(visit.distance) },
    route.battery && { title: titled("Battery", "kWh"), broken: flat, cell: (visit) => number(visit.battery) },
    amountColumn(titled("Charged", "kWh"), (visit) => visit.charged),
    { title: "", optional: true, cell: ({ link }) => link && html("a", { href: link, rel: "noreferrer" }, "Navigate") },
    detailsColumn((visit) => visit.site),
  ];
  const table = tableOf(columns, route.visits);
  route.visits.forEach((visit, stop) => {
    table.tBodies[0].rows[stop].classList.toggle("reload", !!visit.is_reload);
    table.tBodies[0].rows[stop].classList.toggle("found", visit.site === site);
  });
  const differs = route.visits.some(({ planned }) => planned !== null);
  const note = differs ? [html("p", { class: "muted" }, "These quantities are those of the loading list, which keeps orders whole and each trip's load together.")] : [];
  byId("stops-title").textContent = `Stops of ${route.name.toLowerCase()}`;
  byId("stops-facts").textContent = factsLine(route);
  byId("stops-notes").replaceChildren(...routeWarnings(route), ...cargoNotes(route), ...note);
  byId("stops").replaceChildren(table);
  fitTable(byId("stops"));
  byId("stops").scrollTop = 0;
  reveal(byId("stops"), table.querySelector(".found"));
}

function activityAt(route, visit) {
  if (visit === route.first) return route.goesOn ? "go on" : "depart";
  if (visit === route.home) return plan.hasOtherEnds && visit.site !== route.first.site ? "finish" : "return";
  if (isRoadside(visit.site)) return visit.site.kind === "breakdown" ? "fetch" : "break";
  if (visit.handOver) return visit.handOver;
  if (visit.begins_trip) return visit.is_reload ? "reload" : "load";
  if (visit.site.pickup) return visit.quantity ? "deliver, collect" : "collect";
  return { customer: "deliver", station: "charge", satellite: "unload" }[visit.site.kind] ?? "stop";
}

const factsOf = (route) => [
  route.vehicle,
  route.goesOn && `goes on from ${route.first.site.place}`,
  route.trips > 1 && `${route.trips} trips`,
  route.isOpen && `ends at ${route.last.site.id}`,
  withUnit(`distance ${number(route.distance)}`, "km"),
  withUnit(`out for ${hours(route.duration)}`, "h"),
  route.overtime && withUnit(`overtime ${hours(route.overtime)}`, "h"),
  withUnit(`waiting ${hours(route.waiting)}`, "h"),
  route.rest && `break ${period(route.rest.from, route.rest.to)} at ${route.rest.visit.site.place}`,
  `${percent(route.load_used)} loaded`,
];

const factsLine = (route) => factsOf(route).filter(Boolean).join(" · ");

function drawDay(list) {
  const loadsElsewhere = plan.routes.some(({ bases, first }) => bases.some((id) => id !== first.site.id));
  const columns = [
    { title: "Route", kind: "words heading", cell: (row) => (row.colour ? routeLabel(row) : row.name) },
    { title: "Kind", kind: "words", optional: true, cell: (row) => row.vehicle },
    plan.routes.some((route) => route.trips > 1) && { title: "Trips", cell: (row) => number(row.trips) },
    loadsElsewhere && { title: "Loads at", kind: "words", cell: (row) => row.bases?.join(", ") },
    plan.hasOtherEnds && { title: "Ends at", kind: "words", cell: (row) => row.last?.site.id },
    { title: "Leaves", cell: (row) => row.first && time(row.first.departure) },
    { title: plan.hasOtherEnds ? "Done" : "Back", cell: (row) => row.last && time(row.end) },
    { title: plan.realUnits ? "Hours" : "Duration", cell: (row) => hours(row.duration) },
    plan.hasOvertime && { title: "Overtime", cell: (row) => hours(row.overtime) },
    { title: "Waiting", cell: (row) => hours(row.waiting) },
    { title: "Break", kind: "words", optional: true, cell: ({ rest }) => rest && `${period(rest.from, rest.to)} at ${rest.visit.site.place}` },
    { title: titled("Driven", "km"), cell: (row) => number(row.distance) },
    { title: loadTitle("Load"), cell: (row) => number(row.load) },
    ...bulkColumns((row) => row.bulk),
    amountColumn(loadTitle("Pickup"), (row) => row.pickup),
    { title: "Load used", broken: (row) => row.visits?.some(breaks("load")), cell: (row) => percent(row.load_used) },
    amountColumn(titled("Charged", "kWh"), (row) => row.charged),
  ];
  const table = tableOf(columns, plan.routes, plan.totals);
  list.append(table);
  linkRows(list, [...table.tBodies[0].rows]);
}

function drawLeftOut(list) {
  const sites = plan.sites.filter(isLeftOut);
  const outcome = (site) => (isDeclined(site) ? "optional, left out" : "NOT SERVED");
  const columns = [
    { title: "Site", kind: "words heading", cell: (site) => siteLink(site, siteName(site)) },
    { title: "Outcome", kind: "words", broken: isUnserved, cell: outcome },
    { title: "Window", optional: true, cell: (site) => windowLines(site) },
    amountColumn(loadTitle("Demand"), (site) => site.demand),
    ...bulkColumns((site) => site.bulk),
    amountColumn(loadTitle("Pickup"), (site) => site.pickup),
    { title: "Goods", kind: "words", optional: true, cell: (site) => site.whereabouts },
    amountColumn("Penalty", (site) => site.penalty),
    { title: "Why", kind: "words long", cell: (site) => [site.why, site.remedy].filter(Boolean).join("\n") },
    detailsColumn((site) => site),
  ];
  byId("left-out-panel").hidden = !sites.length;
  list.append(tableOf(columns, sites));
}

function drawCosts(panel) {
  const total = plan.costs.reduce((sum, [, cost, isIncluded]) => sum + (isIncluded ? 0 : cost), 0);
  const money = new Intl.NumberFormat("en", { minimumFractionDigits: 2, maximumFractionDigits: 2 });
  const share = (cost) => (total ? (100 * cost) / total : 0);
  const bar = ([, cost], position) =>
    position < plan.costs.length ? html("i", { style: `width: ${share(cost)}%` }) : "";
  const columns = [
    { title: "Part", kind: "words", cell: ([label, , isIncluded]) => (isIncluded ? html("span", { class: "muted" }, label) : label) },
    { title: "", kind: "share", cell: bar },
    { title: "Share", cell: ([, cost]) => `${share(cost).toFixed(0)}%` },
    { title: "Cost", cell: ([, cost]) => (cost === null ? "unknown" : money.format(cost)) },
  ];
  panel.append(tableOf(columns, [...plan.costs, ["Total", plan.costs.some(([, cost]) => cost === null) ? null : total]]));
}

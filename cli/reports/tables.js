// The list of routes, the stops of the picked route, and the cost breakdown.

const TOLERANCE = 1e-4; // the page's figures are rounded to four decimals

/** Each column has a `title` and a `cell` function, and may be `words` or mark cells `broken`. */
function tableOf(columns, items) {
  const shown = columns.filter(Boolean);
  const kind = (column, item) =>
    [column.kind, item && column.broken?.(item) && "broken"].filter(Boolean).join(" ");
  const heads = shown.map((column) => html("th", { class: kind(column) }, column.title));
  const rows = items.map((item, position) => {
    const cells = shown.map((column) => html("td", { class: kind(column, item) }, column.cell(item, position)));
    return html("tr", {}, cells);
  });
  return html("table", {}, html("thead", {}, html("tr", {}, heads)), html("tbody", {}, rows));
}

function drawRoutes(list) {
  const columns = [
    { title: "Route", kind: "words", cell: (route) => [swatch(route), route.name] },
    { title: "From", kind: "words", cell: (route) => route.first.site.id },
    { title: "Stops", cell: (route) => number(Math.max(route.visits.length - 2, 0)) },
    { title: "Load", cell: (route) => number(route.first.load) },
    { title: plan.realUnits ? "km" : "Distance", cell: (route) => route.last.distance.toFixed(1) },
  ];
  const table = tableOf(columns, plan.routes);
  const rows = [...table.tBodies[0].rows];
  list.append(table);
  linkRows(list, rows);
  const words = plan.routes.map((route) =>
    [route.name, ...route.visits.map((visit) => siteName(visit.site))].join("\n").toLowerCase(),
  );
  byId("search").oninput = (event) => {
    const wanted = event.target.value.trim().toLowerCase();
    rows.forEach((row, position) => (row.hidden = !words[position].includes(wanted)));
  };
}

function drawStops(route) {
  byId("stops-panel").hidden = route === null;
  if (route === null) return;
  const electric = route.first.battery !== null;
  const titled = (title, unit) => withUnit(title, `(${unit})`);
  const atCalls = (cell) => (visit) => (visit === route.first || visit === route.last ? "" : cell(visit));
  const late = ({ site, start }) => site.due !== null && start > site.due + TOLERANCE;
  const flat = ({ battery }) => battery < plan.battery.reserve - TOLERANCE;
  const columns = [
    { title: "Stop", cell: (_, position) => String(position) },
    { title: "Site", kind: "words", cell: (visit) => siteName(visit.site) },
    { title: "Kind", kind: "words", cell: (visit) => visit.site.kind },
    { title: "Arrive", broken: late, cell: (visit) => (visit === route.first ? "" : time(visit.arrival)) },
    { title: "Start", broken: late, cell: atCalls((visit) => time(visit.start)) },
    { title: "Leave", cell: (visit) => (visit === route.last ? "" : time(visit.departure)) },
    { title: "Window", cell: (visit) => windowOf(visit.site) },
    { title: "Quantity", cell: (visit) => (visit.quantity ? number(visit.quantity) : "") },
    { title: "Load", cell: (visit) => number(visit.load) },
    { title: titled("Driven", "km"), cell: (visit) => number(visit.distance) },
    electric && { title: titled("Battery", "kWh"), broken: flat, cell: (visit) => number(visit.battery) },
    electric && { title: titled("Charged", "kWh"), cell: ({ charged }) => (charged ? number(charged) : "") },
  ];
  byId("stops-title").textContent = `Stops of ${route.name.toLowerCase()}`;
  byId("stops").replaceChildren(tableOf(columns, route.visits));
}

function drawCosts(panel) {
  const total = plan.costs.reduce((sum, [, cost]) => sum + cost, 0);
  const money = new Intl.NumberFormat("en", { minimumFractionDigits: 2, maximumFractionDigits: 2 });
  const percent = (cost) => (total ? (100 * cost) / total : 0);
  const bar = ([, cost], position) =>
    position < plan.costs.length ? html("i", { style: `width: ${percent(cost)}%` }) : "";
  const columns = [
    { title: "Part", kind: "words", cell: ([label]) => label },
    { title: "", kind: "share", cell: bar },
    { title: "Share", cell: ([, cost]) => `${percent(cost).toFixed(0)}%` },
    { title: "Cost", cell: ([, cost]) => money.format(cost) },
  ];
  panel.append(tableOf(columns, [...plan.costs, ["Total", total]]));
}

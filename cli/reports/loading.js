// The loading list: by hub, then by a truck's stop there, then by the trip that takes the orders on.

function drawTripLoad({ vehicle, trip, leaves, waitsFrom, goods, orders }) {
  const name = tripName(vehicle, trip);
  const items = orders.map(({ site, goods, share }) =>
    html("li", { class: share < 1 ? "strong" : "" }, siteLink(site, site.id), ` ${goods}`, share < 1 ? ` (${percent(share)} of it)` : ""),
  );
  const facts = html("div", { class: "muted" }, `leaves ${time(leaves)} · ${counted(orders.length, "order")} · ${goods}`);
  const waits = waitsFrom === null ? [] : [html("div", {}, `waits for the truck from ${time(waitsFrom)}`)];
  return html("div", { class: "load" }, html("div", {}, html("span", { class: "strong" }, swatch(vehicle), ` ${name}`), facts, waits), html("ul", {}, items));
}

function loadHeading({ hub, truck, unloading: visit }, loads) {
  const orders = counted(loads.reduce((sum, load) => sum + load.orders.length, 0), "order");
  if (loads.every((load) => load.isThere)) return `${siteName(hub)}: ${orders} ${hub.kind === "breakdown" ? "to fetch" : "in stock"}`;
  if (!truck) return `${siteName(hub)}: ${orders}${plan.suppliesByTrip ? " without a truck" : ""}`;
  const loading = truck.visits.find(({ trip }) => trip === visit.trip);
  const trip = truck.trips > 1 ? `, trip ${visit.trip},` : "";
  const leaves = loads.every((load) => load.isOnTruck) ? "has its load on board" : `leaves ${loading.site.place} at ${time(loading.departure)}`;
  const origin = plan.suppliesByTrip ? `. It ${leaves}` : "";
  const planned = visit.planned === null ? "" : ` (${loadText(visit.planned)} in the plan file)`;
  const place = visit.handOver ? `${siteName(hub)}, ${visit.handOver}` : siteName(hub);
  return `${place}: ${routeName(truck)}${trip} unloads ${orders} by ${time(visit.unloaded)}, ${loadText(visit.quantity)}${planned}${origin}`;
}

function drawLoading(list) {
  byId("loading-panel").hidden = !plan.loading.length;
  const groups = [];
  for (const load of plan.loading) {
    const last = groups.at(-1)?.[0];
    if (last?.hub === load.hub && last.unloading === load.unloading) groups.at(-1).push(load);
    else groups.push([load]);
  }
  const rows = new Map(plan.loading.map((load) => [load, drawTripLoad(load)]));
  const group = (loads) => html("div", { class: "unloading" }, html("h3", {}, loadHeading(loads[0], loads)), loads.map((load) => rows.get(load)));
  filled(list, {}, groups.map(group));
  selection.watch((route) => {
    for (const [load, row] of rows) row.classList.toggle("picked", route !== null && [load.truck, load.vehicle].includes(route));
    if (!list.contains(selection.anchor)) reveal(list, list.querySelector(".picked"));
  });
}

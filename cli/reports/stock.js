// Each hub's stock over the day, against its storage.

const STOCK_HEADROOM = 1.15; // keeps the top line clear of the frame, and leaves room for its label
const unloadings = new Set(plan.loading.map((load) => load.unloading));
const holdsNothing = ({ peak, storage }) => !peak && !storage;

/** The corners of the stock's outline, from an empty hub at the start of the day to its end. */
function stockOutline({ levels }, [opens, ends]) {
  const steps = [[opens, 0], ...levels.map(([moment, amount]) => [Math.max(opens, moment), amount])];
  const corners = steps.flatMap(([moment, amount], position) => [
    [moment, amount],
    [steps[position + 1]?.[0] ?? ends, amount],
  ]);
  return [...corners, [ends, 0]];
}

function unloadingMarks(hub, pixel) {
  const trucks = plan.routes.filter((route) => route.kind === "truck");
  return trucks.flatMap((truck) =>
    truck.visits
      .filter((visit) => visit.site === hub && (visit.orders || unloadings.has(visit)))
      .map((visit) => {
        const mark = svg("path", { class: "unloads", d: `M${pixel([visit.unloaded, 0])}m0,-5l5,9h-10Z` });
        return explained(mark, () => [`${tripName(truck, visit.trip)} unloads ${loadText(visit.quantity)} by ${time(visit.unloaded)}`]);
      }),
  );
}

function drawStock(canvas, stock) {
  const { hub, storage, peak, dimension } = stock;
  const day = timeAxis(workingDay());
  const top = STOCK_HEADROOM * Math.max(peak, storage ?? 0) || 1;
  const amounts = plainAxis([0, top], loadTitle(dimension || "load", dimension));
  const pixel = drawAxes(canvas, day, holdsNothing(stock) ? { ...amounts, step: () => 2 * top } : amounts);
  const ends = [day.low, day.low + day.span];
  const outline = stockOutline(stock, ends);
  const area = (style, corners) => svg("polygon", { class: style, points: corners.map(pixel).join(" ") });
  canvas.append(area("stock", outline));
  if (stock.overflows) canvas.append(area("overflow", outline.map(([moment, amount]) => [moment, Math.max(amount, storage)])));
  if (storage !== null) {
    const [left, [x, y]] = ends.map((moment) => pixel([moment, storage]));
    canvas.append(
      svg("polyline", { class: "reserve", points: `${left} ${x},${y}` }),
      svg("text", { class: "limit", x, y: y - 4, "text-anchor": "end" }, `storage ${number(storage)}`),
    );
  }
  canvas.append(...unloadingMarks(hub, pixel));
}

function listStocks(list) {
  byId("stock-panel").hidden = !plan.stocks.length;
  for (const stock of plan.stocks) {
    const { hub, summary, overflows } = stock;
    const caption = [html("h3", {}, siteLink(hub, siteName(hub))), html("p", { class: overflows ? "broken" : "muted" }, summary)];
    const chart = { class: holdsNothing(stock) ? "chart flat" : "chart", role: "img", "aria-label": `Stock of ${hub.id} against time` };
    list.append(html("figure", {}, html("figcaption", {}, caption), svg("svg", chart)));
  }
}

function drawStocks(list) {
  list.querySelectorAll(".chart").forEach((canvas, position) => drawStock(canvas, plan.stocks[position]));
}

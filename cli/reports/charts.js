// The battery along the routes, and the search's convergence.

const CHART_MARGIN = { left: 58, right: 16, top: 20, bottom: 34 };
const MAX_CURVES = 6;

const plainAxis = ([low, high], title) => ({
  low,
  span: high - low || 1,
  title,
  format: number,
  step: (least) => roundStep(Math.max(least, 0.01)),
});
const timeAxis = (range) => ({ ...plainAxis(range, "time"), format: time, step: timeStep });

/** Clears the canvas, draws axes, and returns the function from a data point to its pixel. */
function drawAxes(canvas, across, up) {
  const { left, top } = CHART_MARGIN;
  const right = canvas.clientWidth - CHART_MARGIN.right;
  const bottom = canvas.clientHeight - CHART_MARGIN.bottom;
  const x = (value) => left + ((value - across.low) / across.span) * (right - left);
  const y = (value) => bottom - ((value - up.low) / up.span) * (bottom - top);
  const label = (x, y, anchor, text) => svg("text", { x, y, "text-anchor": anchor }, text);
  const marks = ({ low, span, step }) => ticks(low, low + span, step(span / 7));
  canvas.replaceChildren(
    ...marks(up).flatMap((value) => [
      svg("path", { class: "grid", d: `M${left},${y(value)}H${right}` }),
      label(left - 6, y(value) + 4, "end", up.format(value)),
    ]),
    ...marks(across).map((value) => label(x(value), bottom + 15, "middle", across.format(value))),
    label(right, bottom + 30, "end", across.title),
    label(0, 10, "start", up.title),
  );
  return (point) => [x(point[0]), y(point[1])];
}

const batteryLevels = (route) =>
  route.visits.flatMap(({ arrival, start, departure, battery, charged }) => [
    [arrival, battery],
    [start, battery],
    [departure, battery + charged],
  ]);

function drawBattery(canvas) {
  const picked = selection.route?.kind === "vehicle" ? selection.route : null;
  const vehicles = plan.routes.filter((route) => route.kind === "vehicle");
  const lowest = (route) => extent(route.visits.map((visit) => visit.battery))[0];
  const tightest = vehicles.sort((a, b) => lowest(a) - lowest(b)).slice(0, MAX_CURVES);
  const routes = picked ? [picked] : tightest;
  const { capacity, reserve } = plan.battery;
  const levels = routes.flatMap(batteryLevels);
  const hours = levels.length ? extent(levels.map(([moment]) => moment)) : [0, 1];
  const energies = extent([0, capacity, ...levels.map(([, level]) => level)]);
  const unit = plan.realUnits ? "kWh" : "energy";
  const pixel = drawAxes(canvas, timeAxis(hours), plainAxis(energies, unit));
  const subject = vehicles.length > MAX_CURVES ? `the ${MAX_CURVES} that run lowest` : "all vehicles";
  byId("battery-subject").textContent = picked?.name ?? subject;
  const floor = hours.map((moment) => pixel([moment, reserve])).join(" ");
  canvas.append(
    explained(svg("polyline", { class: "reserve", points: floor }), () => ["Reserve"]),
    ...routes.map((route) => {
      const points = batteryLevels(route).map(pixel).join(" ");
      const style = { class: "curve", stroke: route.colour, points };
      const curve = explained(svg("polyline", style), () => [route.name]);
      curve.onclick = () => selection.pick(route);
      return curve;
    }),
  );
  for (const { site, arrival, battery } of picked?.visits ?? []) {
    const [cx, cy] = pixel([arrival, battery]);
    const lines = () => [siteName(site), withUnit(`Battery ${number(battery)}`, "kWh")];
    canvas.append(explained(svg("circle", { cx, cy, r: 3.2, fill: picked.colour }), lines));
  }
}

function drawConvergence(canvas) {
  const history = plan.history;
  if (!history.length) {
    canvas.style.height = "30px";
    canvas.replaceChildren(svg("text", { y: 16 }, "The plan file holds no history of its search."));
    return;
  }
  const [best, worst] = extent(history.map(([, cost]) => cost));
  const padding = (worst - best || Math.abs(best) || 1) / 20;
  const end = Math.max(history.at(-1)[0], plan.seconds ?? 0);
  const costs = plainAxis([best - padding, worst + padding], "best cost");
  const pixel = drawAxes(canvas, plainAxis([0, end], "seconds"), costs);
  const steps = history.flatMap(([seconds, cost], position) => [
    [seconds, cost],
    [history[position + 1]?.[0] ?? end, cost],
  ]);
  const style = "stroke: var(--accent)";
  canvas.append(svg("polyline", { class: "curve", style, points: steps.map(pixel).join(" ") }));
  for (const [seconds, cost] of history) {
    const [cx, cy] = pixel([seconds, cost]);
    const dot = svg("circle", { cx, cy, r: 3, style: "fill: var(--accent)" });
    canvas.append(explained(dot, () => [`${number(cost)} after ${number(seconds)} s`]));
  }
}

// A lane for each route, with what it does when.

const LANE_WIDTH = 1000;

function activitiesOf(route, opens) {
  const activities = route.visits.slice(1).flatMap((visit, position) => {
    const work = visit.site.kind === "station" ? "charging" : "serving";
    return [
      { kind: "driving", from: route.visits[position].departure, to: visit.arrival, visit },
      { kind: "waiting", from: visit.arrival, to: visit.start, visit },
      { kind: work, from: visit.start, to: visit.departure, visit },
    ];
  });
  const { site, departure } = route.first;
  const forTrucks = { kind: "waiting", from: Math.max(site.ready, opens), to: departure, visit: route.first };
  return [forTrucks, ...activities].filter(({ from, to }) => to > from);
}

function drawLane(route, opens, place) {
  const bars = activitiesOf(route, opens).map(({ kind, from, to, visit }) => {
    const inset = kind === "driving" ? 3 : 0;
    const bar = svg("rect", {
      class: kind,
      x: place(from) * LANE_WIDTH,
      width: (place(to) - place(from)) * LANE_WIDTH,
      y: inset,
      height: 10 - 2 * inset,
    });
    return explained(bar, () => [
      `${route.name}: ${kind} ${kind === "driving" ? "to" : "at"} ${siteName(visit.site)}`,
      `${time(from)} – ${time(to)}`,
    ]);
  });
  const track = svg("svg", { viewBox: `0 0 ${LANE_WIDTH} 10`, preserveAspectRatio: "none" }, bars);
  return html("div", { class: "lane" }, html("span", {}, swatch(route), route.name), track);
}

function drawTimeline(list) {
  if (!plan.routes.length) return;
  const [opens, ends] = extent(plan.routes.flatMap(({ first, last }) => [first.departure, last.departure]));
  const span = ends - opens || 1;
  const place = (moment) => (moment - opens) / span;
  const step = timeStep(span / Math.max(3, list.clientWidth / 90));
  const labels = ticks(opens, opens + span, step).map((moment) =>
    html("span", { style: `left: ${100 * place(moment)}%` }, time(moment)),
  );
  const lanes = plan.routes.map((route) => drawLane(route, opens, place));
  list.append(html("div", { class: "ruler" }, html("div"), html("div", {}, labels)), ...lanes);
  linkRows(list, lanes);
}

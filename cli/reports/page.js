// Puts the panels together.

function keepDrawn(canvas, draw) {
  draw(canvas);
  addEventListener("resize", () => draw(canvas));
}

if (plan.routes.some((route) => route.battery)) {
  keepDrawn(byId("battery"), drawBattery);
  selection.watch(() => drawBattery(byId("battery")));
} else {
  byId("battery-panel").hidden = true;
  byId("timeline-panel").className = "full";
}
keepDrawn(byId("convergence"), drawConvergence);
drawMapLegend();
new RouteMap(byId("map"));
drawRoutes(byId("routes"));
drawTimeline(byId("timeline"));
drawDay(byId("day"));
drawLeftOut(byId("left-out"));
drawCosts(byId("costs"));
selection.watch(drawStops);

addEventListener("pointermove", showTooltip);
addEventListener("keydown", (event) => {
  if (event.key === "Escape") selection.pick(null);
});

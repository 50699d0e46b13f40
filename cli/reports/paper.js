// Printing: the picked route, or else all of them, in tables that fit upright paper.

const MAX_PAPER_COLUMNS = 13; // a wider table is printed as cards

function paperStops(route) {
  const lines = (...texts) => texts.filter(Boolean).join("\n");
  const contact = ({ site, staysOn }) => !staysOn && lines(...site.phones.map((line) => line.map(([text]) => text).join("")), ...site.notes);
  const columns = [
    { title: "Stop", cell: (_, stop) => String(stop) },
    { title: "Time", broken: breaks("time"), cell: (visit) => time(visit.arrival) },
    { title: "Site", kind: "words", cell: ({ site, staysOn }) => (staysOn ? `Still at ${site.id}` : lines(siteName(site), site.address)) },
    { title: "Window", optional: true, cell: (visit) => windowLines(visit.site, visit) },
    { title: "To do", kind: "words", cell: (visit) => [visit.tasks, ...faultLines(visit)] },
    { title: "Phone and notes", kind: "words", optional: true, cell: contact },
  ];
  return html("section", {}, html("h2", {}, `Stops of ${route.name.toLowerCase()}`, html("small", {}, factsLine(route))), routeWarnings(route), cargoNotes(route).slice(0, route.onBoard.length && 1), tableOf(columns, route.visits));
}

function preparePaper() {
  const routes = selection.route ? [selection.route] : plan.routes;
  byId("paper").replaceChildren(...routes.map(paperStops));
  for (const list of document.querySelectorAll(".cards")) {
    list.classList.toggle("as-cards", list.querySelectorAll("th").length > MAX_PAPER_COLUMNS);
  }
  sizeStocks(true);
}

/** Scaled from a wide screen, the charts' labels would be too small to read. */
function sizeStocks(forPaper) {
  byId("stock").classList.toggle("for-paper", forPaper);
  drawStocks(byId("stock"));
}

function putPaperAway() {
  byId("paper").replaceChildren();
  fitTables();
  sizeStocks(false);
}

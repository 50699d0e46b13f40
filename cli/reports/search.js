// A customer phones: finding an order by whatever they can say, and the card that answers them.

const MAX_RESULTS = 30;
const LEAST_PHONE_DIGITS = 5;
// Letters that Unicode does not take apart into a plain letter and an accent.
const PLAIN_LETTERS = { ß: "ss", æ: "ae", œ: "oe", ø: "o", ł: "l", đ: "d", ð: "d", þ: "th", ı: "i", ς: "σ", "’": "'" };

const folded = (text) =>
  text.normalize("NFKD").toLowerCase().replace(/\p{M}/gu, "").replace(/\P{ASCII}/gu, (letter) => PLAIN_LETTERS[letter] ?? letter);
const wordsOf = (text) => text.split(/[^\p{L}\p{N}]+/u).filter(Boolean);
/** Without leading zeros, so that 040 123 456 is the end of +358 40 123 456. */
const dialled = (text) => text.replace(/\D/g, "").replace(/^0+/, "");

function searchEntry(id, name, texts, links = []) {
  const text = folded([id, name, ...texts].join("\n"));
  return { id: folded(id), name: folded(name), text, words: ` ${wordsOf(text).join(" ")} `, phones: links.map(dialled) };
}

function searchEntries() {
  const ofRoutes = plan.routes.map((route) => ({ route, ...searchEntry(route.name, route.vehicle, []) }));
  const ofSites = plan.sites.map((site) => {
    const links = site.phones.flat().map(([, link]) => link).filter(Boolean);
    return { site, ...searchEntry(site.id, site.name, site.details.map(([, text]) => text), links) };
  });
  return [...ofSites, ...ofRoutes];
}

/** The entries that fit, in groups from the best fit to the loosest. */
function matchesOf(entries, typed) {
  const query = folded(typed).trim();
  const [parts, phrase] = [query.split(/\s+/), wordsOf(query).join(" ")];
  const digits = /\p{L}/u.test(query) ? "" : dialled(query);
  const fits = [
    ({ site }) => site?.id === typed.trim(),
    ({ id }) => id === query,
    ({ name }) => name === query,
    ({ words }) => phrase && words.includes(` ${phrase} `),
    ({ id }) => id.startsWith(query),
    ({ phones }) => digits.length >= LEAST_PHONE_DIGITS && phones.some((own) => own.includes(digits) || digits.endsWith(own)),
    ({ words }) => phrase && words.includes(` ${phrase}`),
    ({ text }) => parts.every((part) => text.includes(part)),
  ];
  const groups = fits.map(() => []);
  for (const entry of entries) groups[fits.findIndex((fit) => fit(entry))]?.push(entry);
  return groups.filter((group) => group.length);
}

const routesAt = (site) => plan.routes.filter((route) => route.visits.some((visit) => visit.site === site));

const restsAt = (site) =>
  plan.routes.filter(({ rest }) => rest?.visit.site === site).map(({ name, rest }) => `${name}, ${restText(rest)}`);

function outcomeOf(site) {
  if (site.route) return `${routeName(site.route)}, stop ${site.route.visits.indexOf(site.visit)}, at ${time(site.visit.start)}`;
  if (isLeftOut(site)) return isDeclined(site) ? "Optional, left out" : "NOT SERVED";
  if (isRoadside(site)) return site.kind === "breakdown" ? "Its load waits here" : `${site.id}, ${site.visited ? "goes on" : "off duty"} from ${time(site.ready)}`;
  return site.visited ? site.kind : `${site.kind}, unused`;
}

class Search {
  constructor(input, list) {
    Object.assign(this, { input, list, found: [] });
    input.oninput = () => this.update();
    input.onkeydown = (event) => this.press(event);
  }

  update() {
    const typed = this.input.value.trim();
    this.entries ??= searchEntries();
    const groups = typed ? matchesOf(this.entries, typed) : [];
    const all = groups.flat();
    this.found = all.slice(0, MAX_RESULTS);
    this.list.replaceChildren(...this.found.map((entry, position) => this.option(entry, position)));
    this.open(all.length > 0);
    this.mark(0);
    const more = all.length > MAX_RESULTS ? `The first ${MAX_RESULTS} of ${number(all.length)} matches.` : "";
    byId("search-note").textContent = typed && !all.length ? `No order, site or route matches “${typed}”.` : more;
    const routes = (groups[0] ?? []).flatMap(({ site, route }) => route ?? site.route ?? routesAt(site));
    filterRoutes(routes.length ? new Set(routes) : null);
  }

  option(entry, position) {
    const { site, route } = entry;
    const lines = site ? [siteName(site), site.address, outcomeOf(site)] : [routeName(route)];
    const style = (line) => (line === 0 ? "strong" : line === 2 && isUnserved(site) ? "broken" : "muted");
    const option = html("li", { role: "option", id: `result-${position}` }, lines.map((text, line) => html("div", { class: style(line) }, text)));
    option.onclick = () => this.choose(entry);
    return option;
  }

  press(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === "Escape") {
      this.clear();
    } else if (event.key === "Enter" && !event.isComposing && this.found.length) {
      this.choose(this.found[this.marked]);
    } else if (step && this.found.length) {
      event.preventDefault();
      this.mark((this.marked + step + this.found.length) % this.found.length);
    }
  }

  mark(position) {
    this.marked = position;
    [...this.list.children].forEach((option, each) => option.setAttribute("aria-selected", each === position));
    this.input.setAttribute("aria-activedescendant", this.found.length ? `result-${position}` : "");
    reveal(this.list, this.list.children[position]);
  }

  open(isOpen) {
    this.list.hidden = !isOpen;
    this.input.setAttribute("aria-expanded", isOpen);
  }

  clear() {
    this.input.value = "";
    this.update();
  }

  choose({ site, route }) {
    this.clear();
    if (site) selection.pickSite(site, this.input);
    else selection.pick(route, null, this.input);
    if (matchMedia("(pointer: coarse)").matches) this.input.blur(); // its keyboard would hide the answer
  }
}

function deliveryFacts(site) {
  const { route, visit } = site;
  const trip = route.trips > 1 ? `trip ${visit.trip}, ` : "";
  const arrives = time(visit.arrival) === time(visit.start) ? "" : ` (arrives ${time(visit.arrival)})`;
  const loads = plan.loading.filter((load) => load.orders.some((order) => order.site === site));
  const brought = ({ truck, hub, unloading }) =>
    `${tripName(truck, unloading.trip)} to ${hub.id}${plan.suppliesByTrip ? `, by ${time(unloading.unloaded)}` : ""}`;
  return [
    ["Driver", [swatch(route), ` ${routeName(route)}, ${trip}stop ${route.visits.indexOf(visit)}`]],
    ["Time", [html("span", { class: "strong" }, time(visit.start)), arrives]],
    ["Late", visit.late.join("\n")],
    ["Comes on", loads.filter((load) => load.truck).map(brought).join(", ")],
    ["Loaded at", plan.hasHubFeatures && loads.find((load) => !load.truck)?.hub.place],
  ];
}

function drawCard(card, site) {
  card.hidden = !site;
  if (!site) return;
  const isOrder = site.kind === "customer";
  const facts = [
    ...(site.route ? deliveryFacts(site) : []),
    ["Goods", site.whereabouts],
    ["Why", site.why],
    ["To serve it", site.remedy],
    ["Penalty", isDeclined(site) && number(site.penalty)],
    ["Routes", !isOrder && (routesAt(site).map((route) => route.name).join(", ") || "none")],
    [isOrder ? "Window" : "Open", windowLines(site, site.visit)],
    ["Break", restsAt(site).join("\n")],
    ["Stock", plan.stocks.filter(({ hub }) => hub === site).map(({ summary }) => summary).join("\n")],
    ["Address", site.address],
    ["Phone", site.phones.length && phonesOf(site)],
    ["Deliver", site.goods],
    ["Collect", site.pickup && loadText(site.pickup)],
    ["Needs", site.needs?.join(", ")],
    ["Notes", site.notes.join("\n")],
  ];
  const warnings = isLeftOut(site) ? [outcomeOf(site)] : (site.visit?.faults ?? []).map(([, text]) => text);
  card.replaceChildren(
    html("h3", {}, siteName(site)),
    ...warnings.map((text) => html("p", { class: isDeclined(site) ? "strong" : "broken" }, text)),
    html("dl", {}, facts.filter(([, fact]) => fact).flatMap(([label, fact]) => [html("dt", {}, label), html("dd", {}, fact)])),
  );
}

"""What exports call things, in English, German, French and Spanish.

Each list is parted by commas. Case, accents and punctuation do not count.
"""

import re
from collections.abc import Mapping
from unicodedata import combining, normalize


def folded(text: object) -> str:
    """In lower case and without accents."""
    letters = normalize("NFKD", str(text))
    return "".join(letter for letter in letters if not combining(letter)).casefold()


def simplified(text: object) -> str:
    """Speed (km/h) and speed_kmh are the same heading."""
    return re.sub(r"[\W_]", "", folded(text))


def words(listed: str) -> frozenset[str]:
    return frozenset(map(simplified, listed.split(",")))


def meanings(lists: Mapping[str, str]) -> dict[str, str]:
    """The key that each word stands under."""
    return {word: key for key, listed in lists.items() for word in sorted(words(listed))}


SITE_HEADINGS = {
    "id": "order no, order nr, order number, order id, order ref, order reference, order #, "
    "auftragsnummer, auftragsnr, auftrag nr, auftrags id, bestellnummer, bestellnr, commande, "
    "n° commande, no commande, num commande, numéro commande, réf commande, id commande, pedido, "
    "n° pedido, nº pedido, num pedido, número pedido, id pedido",
    "type": "kind, site type, typ, tipo",
    "lat": "latitude, breitengrad, geo breite, geo lat, geographische breite, "
    "geogr breite, latitud",
    "lon": "longitude, lng, long, längengrad, laengengrad, geo lon, geo lng, geographische länge, "
    "geogr länge, geo länge, longitud",
    "x": "x coord, x coordinate, coord x, point x, x koordinate, easting, rechtswert",
    "y": "y coord, y coordinate, coord y, point y, y koordinate, northing, hochwert",
    "coordinates": "coords, coordinate, lat lon, lat lng, lat long, latitude longitude, gps, wkt, "
    "geometry, geom, geolocation, geocode, koordinaten, geokoordinaten, coordonnées, coordenadas",
    "lon_lat": "lng lat, long lat, longitude latitude",
    "ready": "ready time, window start, earliest, window from, time window start, tw start, "
    "time window from, time from, from time, earliest time, earliest arrival, not before, opens, "
    "opening time, open from, slot start, deliver from, deliver after, zeitfenster von, "
    "zeitfenster beginn, zeitfenster start, lieferzeit von, lieferung von, lieferung ab, zeit von, "
    "anlieferung von, anlieferung ab, "
    "uhrzeit von, frühestens, frühester beginn, début créneau, créneau début, heure début, "
    "au plus tôt, ouverture, hora inicio, hora desde, inicio ventana, ventana inicio, "
    "inicio franja, apertura",
    "due": "due time, window end, latest, window to, time window end, tw end, time window to, "
    "time to, to time, latest time, latest arrival, not after, closes, closing time, open until, "
    "slot end, deliver by, deliver before, deliver until, deadline, zeitfenster bis, "
    "zeitfenster ende, lieferzeit bis, lieferung bis, zeit bis, uhrzeit bis, spätestens, "
    "anlieferung bis, "
    "fin créneau, créneau fin, heure fin, heure limite, au plus tard, fermeture, hora fin, "
    "hora hasta, hora límite, fin ventana, ventana fin, fin franja, cierre",
    "window": "time window, time slot, slot, delivery time, opening hours, zeitfenster, "
    "lieferfenster, lieferzeitfenster, lieferzeit, öffnungszeiten, créneau, créneau horaire, "
    "plage horaire, fenêtre, fenêtre horaire, horaire, horaires, ventana, ventana horaria, "
    "franja, franja horaria, horario",
    "service_min": "service time, service minutes, service duration, stop time, stop duration, "
    "unloading time, dwell time, time on site, servicezeit, servicedauer, standzeit, stoppzeit, "
    "entladezeit, abladezeit, aufenthalt, temps service, durée service, temps arrêt, "
    "durée arrêt, temps déchargement, tiempo servicio, tiempo descarga, tiempo parada",
    "setup_min": "setup, setup time, parking time, rüstzeit, parkzeit",
    "pickup": "pickups, pickup weight, return weight, abholmenge, abholgewicht, poids collecte, "
    "peso recogida",
    "needs": "skills, required skills, requires, anforderungen, compétences, habilidades",
    "penalty": "strafkosten, pénalité, penalización",
    "available_from": "release time, verfügbar ab, disponible à partir de, disponible desde",
    "power_kw": "power, charging power, ladeleistung, puissance, potencia",
    "capacity": "kapazität, capacité, capacidad",
    "fixed_cost": "fixkosten, coût fixe, coste fijo, costo fijo",
}
# These give way to any of the above, since they often mean something else.
LOOSE_SITE_HEADINGS = {
    "id": "order, auftrag, bestellung, no, nr, n°, num, number, nummer, numéro, ref, reference, "
    "referenz, referencia, code, código, site, site id, stop id, shipment id, shipment no, "
    "belegnr, beleg, sendungsnr, lieferscheinnr, tracking number, tracking no, invoice no, "
    "sendungsnummer, belegnummer, lieferschein, lieferscheinnummer, albarán",
    "name": "customer, customer name, client, client name, recipient, recipient name, consignee, "
    "company, full name, name 1, "
    "kunde, kundenname, empfänger, firma, bezeichnung, nom, nom client, "
    "destinataire, raison sociale, nombre, cliente, nombre cliente, destinatario, razón social",
    "demand": "net weight, nettogewicht, poids net, peso neto",
    "ready": "from, start, start time, open, von, ab, beginn, de, début, desde, inicio",
    "due": "to, until, end, end time, close, bis, ende, à, jusqu'à, fin, hasta",
    "service_min": "service, duration, dauer, durée, duración, servicio",
    "pickup": "abholung, collecte, enlèvement, recogida",
}
# Failing all else, these tell the rows apart.
SPARE_SITE_HEADINGS = {
    "id": "customer id, customer no, customer number, kundennummer, kundennr, kunden id, "
    "code client, n° client, código cliente, id cliente, fid, objectid, gid",
    "type": "art",
    "lat": "breite",
    "lon": "länge, laenge",
    "coordinates": "position, location, standort, ubicación",
}
# Headings of loads, by what they measure.
LOADS = {
    "mass": "weight, wt, mass, gewicht, gesamtgewicht, bruttogewicht, liefergewicht, masse, "
    "poids, peso, order weight",
    "volume": "volume, vol, cube, volumen, gesamtvolumen, cubage",
    "pallets": "pallets, paletten, stellplätze, palettes, palés, palets",
    "pieces": "parcels, packages, pieces, boxes, cartons, crates, pakete, packstücke, kolli, "
    "colli, kisten, colis, nombre colis, nb colis, bultos, paquetes, cajas, anzahl pakete, "
    "anzahl packstücke, number parcels, no parcels",
    "any": "load, quantity, qty, menge, liefermenge, bedarf, ladung, quantité, qté, demande, "
    "cantidad, carga, demanda",
}
FLEET_HEADINGS = {
    "type": "kind, vehicle type, typ, fahrzeugtyp, fahrzeugart, art, tipo",
    "name": "bezeichnung, nom",
    "count": "number, quantity, anzahl, quantité, cantidad, número",
    "capacity": "payload, max load, kapazität, nutzlast, zuladung, capacité, charge utile, "
    "capacidad, carga útil",
    "speed_kmh": "speed, average speed, geschwindigkeit, vitesse, velocidad",
    "cost_per_km": "cost/km, kosten pro km, kosten/km, coût par km, coût/km, coste por km",
    "cost_per_hour": "cost/h, hourly cost, stundensatz, kosten pro stunde, coût horaire, "
    "coste por hora",
    "fixed_cost": "fixkosten, coût fixe, coste fijo, costo fijo",
    "battery_kwh": "battery, battery capacity, akku, batterie, batería",
    "kwh_per_km": "kwh/km, consumption, verbrauch, consommation, consumo",
    "reserve_kwh": "reserve, reserva",
    "power_kw": "power, charging power, ladeleistung, puissance, potencia",
    "shift_from": "shift start, schichtbeginn",
    "shift_to": "shift end, schichtende",
    "shift": "schicht, arbeitszeit, horaires, turno",
    "max_hours": "max duration",
    "regular_hours": "regular duration, regelarbeitszeit",
    "break_min": "break, break duration, pause, pausendauer, pausa, descanso",
    "break_after_hours": "break after, pause nach, pause après",
    "break_window": "pausenfenster",
    "margin_min": "margin",
    "reload_min": "reload, reload time",
}
PROGRESS_HEADINGS = {
    "route": "route no, route nr, route number, route id, vehicle, vehicle no, vehicle number, "
    "tour, tour nr, tournummer, fahrzeug, tournée, véhicule, ruta, vehículo",
    "last_stop": "last stop id, last stop done, last completed stop, last site, last order, "
    "last customer, last delivery, last delivered, site, letzter stopp, letzter halt, "
    "dernier arrêt, última parada",
    "left_at": "left, time left at, leave, departure, departure time, departed, departed at, "
    "abfahrt, abfahrtszeit, départ, heure départ, salida, hora salida",
    "battery_kwh": "battery, battery left, battery level, akku, akkustand, batterie, batería",
    "status": "state, vehicle status, zustand, statut, état, estado",
}
LOOSE_PROGRESS_HEADINGS = {
    "route": "rider, driver, courier, bike, van, vehicle id, fahrer, chauffeur, livreur, "
    "conductor, repartidor",
    "last_stop": "stop, stop id, site id, order, order id, order no, stopp, halt, arrêt, parada",
    "left_at": "time, zeit, uhrzeit, heure, hora",
    "battery_kwh": "kwh, charge, energy",
}
# Besides the types of the fleet, these may stand before a route's number.
ROUTE_NOUNS = words("route, tour, rider, driver, courier, fahrer, tournée, ruta")
STATUSES = {
    "ok": "ok, okay, fine, running, in ordnung, bien",
    "broken": "broken, broken down, broke down, breakdown, defekt, kaputt, panne, en panne, "
    "averiado, avería",
}

# Words that a heading may have to spare.
FILLERS = words(
    "delivery, shipping, total, gross, net, of, for, in, the, decimal, dd, wgs, 84, wgs84, gps, "
    "optional, local, gesamt, brutto, netto, livraison, de, du, d, la, en, brut, totale, entrega, "
    "del, bruto, neto"
)
# Headings to carry along, though they are close to one of ours.
HARMLESS = words(
    "height, freight, length, lot, log, loan, alt, date, delivery date, delivery note, due date, "
    "delivery type, order note, order notes, order date, adresse, name 2, "
    "name 3, address 1, address 2, device, "
    "service type, lead, company id, commande le, read, slot id, longueur, amount"
)
NOTES = words("note, notes, comment, comments, remark, remarks, help, readme")
PLAINLY_CARRIED = NOTES | words("phone, email, street, postcode, city")
DELIVERY_DATES = words(
    "delivery date, due date, lieferdatum, liefertag, liefertermin, date de livraison, "
    "date livraison, fecha de entrega, fecha entrega"
)
# These are matched with a simplified cell.
CANCELLED = re.compile(
    "cancell?ed|refunded|failed|voided|storniert|storno|annulee?|(cancel|anul)ad[oa]|annullato|"
    "geannuleerd|anulowane"
)
TOTAL = re.compile(
    r"(grand|sub|sous|zwischen|gesamt|end)?(totals?|totaux|totales?|totaal|sum|summe|gesamt|ergebnis|"
    r"razem|insgesamt|somme|suma)(general|weight|gewicht)?(\d.*)?"
)
ANY_TIME = words(
    "any, any time, all day, asap, as soon as possible, ganztägig, ganztags, toute la journée, "
    "todo el día"
)
PARTS_OF_DAY = words(
    "morning, afternoon, evening, am, pm, vormittag, vormittags, nachmittag, nachmittags, abends, "
    "matin, après-midi, soir, mañana, tarde"
)
JOBS = {
    "pickup": "pickup, collection, collect, return, abholung, abholen, retoure, rückholung, "
    "collecte, enlèvement, ramasse, ramassage, retour, recogida, devolución, ritiro, ophalen, "
    "odbiór, coleta, recolha, hämtning, upphämtning, afhentning, henting, nouto, svoz, забор",
    "delivery": "delivery, deliver, drop, drop off, lieferung, liefern, zustellung, auslieferung, "
    "anlieferung, livraison, entrega, consegna, levering, leveren, bezorgen, bezorging, dostawa, "
    "leverans, toimitus, rozvoz, доставка",
}
JOB_LETTERS = {"d": "delivery", "p": "pickup"}
FLAGS = {
    "yes": "1, true, yes, y, x, wahr, ja, j, vrai, oui, verdadero, sí, sim, tak",
    "no": "0, false, no, n, falsch, nein, nee, nej, faux, non, falso, não, nie",
}

SITE_TYPES = {
    "depot": "depot, warehouse, lager, entrepôt, almacén, depósito",
    "satellite": "satellite, hub, micro hub, satellit, mikrodepot, satélite",
    "garage": "garage, yard, betriebshof, garaje, cochera",
    "station": "station, charger, charging station, ladestation, ladesäule, borne, cargador",
    "customer": "customer, order, delivery, kunde, auftrag, lieferung, client, livraison, "
    "commande, cliente, pedido, entrega",
}
FLEET_TYPES = {
    "truck": "truck, lorry, lkw, camion",
    "van": "van, vehicle, car, e-van, electric van, transporter, lieferwagen, fahrzeug, pkw, "
    "camionnette, fourgon, fourgonnette, utilitaire, véhicule, furgoneta, vehículo",
    "bike": "bike, cargo bike, e-bike, e-cargo bike, bicycle, trike, cargo trike, fahrrad, "
    "lastenrad, e-lastenrad, vélo, vélo cargo, triporteur, bici, bicicleta, bicicleta de carga",
    "walker": "walker, porter, on foot, zu fuß, piéton, a pie",
}
SHEET_TITLES = {
    "sites": "depots, locations, standorte, lieux, ubicaciones",
    "orders": "customers, deliveries, stops, aufträge, bestellungen, kunden, lieferungen, "
    "commandes, clients, livraisons, pedidos, clientes, entregas",
    "fleet": "vehicles, fahrzeuge, flotte, fuhrpark, véhicules, flota, vehículos",
    "settings": "defaults",
    "columns": "mapping",
}

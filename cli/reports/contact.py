"""What a driver needs of a site: where it is, whom to ring, and what to know."""

import re
import unicodedata
from functools import cache
from typing import Literal

from e2e_solve.solver.model import Fleet, Instance, Site

Topic = Literal["address", "phone", "note", "other"]

# Headings in English, German, French and Spanish, without accents or capitals.
_PLACE = (
    "address|addr|street|house|housenumber|postcode|postal|postalcode|zip|zipcode|city|town"
    "|adresse|anschrift|strasse|str|hausnummer|hausnr|plz|postleitzahl|ort|stadt"
    "|rue|cp|ville|commune|direccion|domicilio|calle|ciudad|localidad|poblacion"
)
_FILLER = (
    "shipping|ship|to|delivery|customer|line|no|nr|number|numero|post|code|codigo|and|und"
    "|liefer|de|livraison|entrega|envio"
)
_TOPICS: dict[Topic, str] = {
    # The whole heading must fit, or a billing or email address would send the driver astray.
    "address": rf"^(?:{_FILLER}| )*(?:{_PLACE})(?:{_PLACE}|{_FILLER}| )*$",
    "phone": r"phone|telefon|rufnummer|\b(?:tel|mobile?|cell|handy|portable|movil|celular)\b",
    "note": (
        r"\bnot[ae]s?\b|comment|remark|instruc|notiz|bemerkung|anmerkung|hinweis|kommentar"
        r"|remarque|consigne|comentario|observa"
    ),
}
_TRAVEL_MODES = {"bicycle": "bicycling", "foot": "walking"}


@cache
def topic_of(heading: str) -> Topic:
    plain = unicodedata.normalize("NFKD", heading.casefold()).encode("ascii", "ignore").decode()
    words = " ".join(re.findall("[a-z]+", plain))[:60]
    return next((topic for topic, says in _TOPICS.items() if re.search(says, words)), "other")


def address_of(site: Site) -> str:
    """The parts that its name does not hold already."""
    parts = (text for heading, text in site.details if topic_of(heading) == "address")
    return ", ".join(part for part in parts if part and f", {part}," not in f", {site.name},")


def details_on(topic: Topic, site: Site) -> list[str]:
    """A site's only phone number or note needs no heading."""
    found = [(heading, text) for heading, text in site.details if topic_of(heading) == topic]
    is_plain = len(found) == 1 and topic != "other"
    return [text if is_plain else f"{heading}: {text}" for heading, text in found if text]


def navigation_link(instance: Instance, site: Site, kind: Fleet | None = None) -> str | None:
    """Opens directions on a phone. It holds the position and nothing else about the site."""
    if instance.metric != "geographic":
        return None
    mode = _TRAVEL_MODES.get(kind.profile if kind else "", "driving")
    destination = f"{site.y:.6f}%2C{site.x:.6f}"
    return f"https://www.google.com/maps/dir/?api=1&destination={destination}&travelmode={mode}"

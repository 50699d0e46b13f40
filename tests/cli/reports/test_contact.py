import pytest

from e2e_solve.cli.reports.contact import address_of, details_on, topic_of
from e2e_solve.solver.model import Customer

HEADINGS = {
    "address": "Street,Shipping Address1,ZIP code,Straße,Lieferadresse,Code postal,Dirección,PLZ",
    "phone": "#Phone,Tel.,Telefonnummer,Téléphone,Móvil,Billing phone",
    "note": "notes,Delivery instructions,Bemerkung,Commentaire,Observaciones",
    "other": "Email address,Billing Street,Rechnungsadresse,Hotel,Status,Sort,Customer no,住所",
}


@pytest.mark.parametrize("topic", HEADINGS)
def test_headings_of_exports(topic):
    headings = HEADINGS[topic].split(",")
    assert {heading: topic_of(heading) for heading in headings} == dict.fromkeys(headings, topic)


def test_an_address_is_not_said_twice():
    details = {"Street": "Weg 1", "No": "", "Postcode": "10115", "City": "Berlin"}
    order = Customer("C", 0, 0, name="Berlin Books, Weg 1", details=details)
    assert address_of(order) == "10115, Berlin"


def test_two_phone_numbers_keep_their_headings():
    order = Customer("C", 0, 0, details={"Phone": "1", "Mobile": "2", "Notes": "Ring"})
    assert details_on("phone", order) == ["Phone: 1", "Mobile: 2"]
    assert details_on("note", order) == ["Ring"]

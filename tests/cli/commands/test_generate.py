import json

from e2e_solve.cli.main import main


def test_the_instance_goes_to_standard_output(capsys):
    assert main(["generate", "--customers", "7", "--satellites", "0", "--no-windows"]) == 0
    document = json.loads(capsys.readouterr().out)
    assert len(document["customers"]) == 7
    assert "satellites" not in document
    assert not any("due" in customer for customer in document["customers"])

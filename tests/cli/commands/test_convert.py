from e2e_solve.cli.main import main
from e2e_solve.solver.formats import read


def test_options_go_into_the_converted_file(tmp_path):
    first, second = str(tmp_path / "a.json"), str(tmp_path / "b.json")
    assert main(["generate", "--customers", "5", "--output", first]) == 0
    assert main(["convert", first, second, "--rounding", "round", "--vehicles", "9"]) == 0
    converted = read(second)
    assert (converted.metric, converted.vehicles.count) == ("round", 9)
    assert converted.sites == read(first).sites


def test_an_input_is_never_overwritten(tmp_path, capsys):
    path = tmp_path / "orders.xlsx"
    main(["template", str(path)])
    before = path.read_bytes()
    assert main(["convert", str(path), str(path)]) == 2
    assert "is an input" in capsys.readouterr().err
    assert path.read_bytes() == before


def test_bad_input_and_bad_suffixes_write_nothing(tmp_path, capsys):
    (tmp_path / "junk").write_text("hello")
    assert main(["convert", str(tmp_path / "junk"), str(tmp_path / "a.json")]) == 2
    assert "no known format" in capsys.readouterr().err
    assert main(["generate", "--output", str(tmp_path / "a.txt")]) == 2
    assert "must end in .json" in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["junk"]

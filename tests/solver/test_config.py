import pytest
from toy import Parameters, Toy

from e2e_solve import InputError
from e2e_solve.solver.config import load_recipes

PRESET = 'version = 1\nmethod = "two-opt"\n'
MEMBER = "version = 1\n[[members]]\n"
PORTFOLIO = """
version = 1

[[members]]
preset = "mine"
weight = 3
[members.parameters]
after = 9

[[members]]
method = "other"
name = "heavy"
pace = 0.01
"""


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8", **options):
        (tmp_path / "config.toml").write_text(text, encoding)
        return load_recipes(Toy(), config=tmp_path / "config.toml", **options)

    (tmp_path / "mine.toml").write_text(PRESET + "[parameters]\npause = 2\nafter = 5\n")
    return load


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_preset_sets_parameters_by_their_types(load, encoding):
    text = PRESET + "[parameters]\npause = 1\nsizes = [2, 3]\ngreedy = true\n"
    (recipe,) = load(text, encoding)
    assert recipe.parameters == Parameters(pause=1.0, sizes=(2, 3), greedy=True)
    assert type(recipe.parameters.pause) is float
    assert (recipe.name, recipe.method) == ("config", "two-opt")


def test_a_member_overrides_its_preset(load):
    first, second = load(PORTFOLIO)
    assert (first.name, first.weight, first.parameters) == ("mine", 3, Parameters(pause=2, after=9))
    assert (second.name, second.pace, second.parameters) == ("heavy", 0.01, Parameters())


def test_a_method_picks_its_members_from_a_portfolio(load):
    assert [recipe.name for recipe in load(PORTFOLIO, method="other")] == ["heavy"]
    with pytest.raises(InputError, match="holds nothing for the method 'other'"):
        load(PRESET, method="other")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('method = "two-opt"', "version = 1"),
        ("version = 2", "reads version 1"),
        ("version = true", "reads version 1"),
        ("version = 1\nmethod = two-opt", "line 2"),
        ("version = 1\na = " + "[" * 5000, "not valid TOML"),
        ("version = 1", "needs a method"),
        ('version = 1\nmethod = "twoopt"', "did you mean 'two-opt'"),
        ("version = 1\nmethod = []", "no method"),
        (PRESET + "pause = 1", "no key 'pause'"),
        (PRESET + "parameters = 1", "must be a table"),
        (PRESET + "[parameters]\npaus = 1", "did you mean 'pause'"),
        (PRESET + "[parameters]\npause = -1", "must not be negative"),
        (PRESET + "[parameters]\npause = nan", "pause must be a number"),
        (PRESET + "[parameters]\nafter = 1.5", "after must be a whole number"),
        (PRESET + "[parameters]\nafter = true", "after must be a whole number"),
        (PRESET + f"[parameters]\nafter = {2**70}", "too large"),
        (PRESET + '[parameters]\nsizes = ["a"]', "each value of sizes"),
        ("version = 1\nmembers = []", "one or more"),
        (MEMBER + "weight = 1", "member 1: needs either"),
        (MEMBER + 'preset = "mine"\nweight = 0', "member 1: weight must be above 0"),
        (MEMBER + 'preset = "absent"', "member 1: absent: no such file"),
        (MEMBER + 'preset = "config"', "no such file"),  # never itself
    ],
    ids=lambda value: value[-30:],
)
def test_a_fault_is_named_with_its_file(load, text, cause):
    with pytest.raises(InputError, match=rf"config\.toml.*{cause}"):
        load(text)


def test_all_faulty_parameters_are_named_at_once(load):
    with pytest.raises(InputError) as caught:
        load(PRESET + '[parameters]\nafter = "soon"\ngreedy = 1')
    assert len(caught.value.problems) == 2


def test_an_unknown_method_lists_the_known_ones():
    with pytest.raises(InputError, match="choose from: two-opt, other"):
        load_recipes(Toy(), method="magic")

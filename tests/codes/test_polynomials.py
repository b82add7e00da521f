import pytest

from helpers import command
from neuraldec import load


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ("171,-133 octal", [79, -109]),
        ("0o171, 0o133", [79, 109]),
        ("133,171,165 octal", [109, 79, 87]),
        ("15,17 octal", [11, 15]),
        ("79,-109", [79, -109]),
        ("171,133 decimal", [171, 133]),
        ("ccsds", [79, -109]),
        ("NASA-DSN", [-109, 79]),
        ("ccsds-uninverted", [79, 109]),
        ("nasa-dsn-uninverted", [109, 79]),
    ],
)
def test_spellings(given, meant, caplog):
    assert list(load("viterbi", polys=given).code.polys) == meant
    assert not caplog.text


@pytest.mark.parametrize("given", [[0o171, -0o133], [171, -133], "171,-133"])
def test_a_standards_numbers_in_gr_fecs_notation_warn(given, caplog):
    load("trellis-ccsds-k7", polys=given)
    assert '"171,-133 octal", which is [79, -109]' in caplog.text


@pytest.mark.parametrize("given", ["cssds", "181,133 octal", "171"])
def test_bad_text_lists_the_spellings(given):
    with pytest.raises(ValueError, match="nasa-dsn"):
        load("viterbi", polys=given)


def test_on_the_command_line(tmp_path):
    (tmp_path / "bits").write_bytes(bytes(range(256)))
    for i, polys in enumerate(["ccsds", "171,-133 octal", "79,-109", "-109,79", "nasa-dsn"]):
        files = tmp_path / "bits", tmp_path / str(i)
        assert command("encode", "viterbi", "--packed", "--polys", polys, *files) == 0
    coded = [(tmp_path / str(i)).read_bytes() for i in range(5)]
    assert coded[0] == coded[1] == coded[2] != coded[3] == coded[4]

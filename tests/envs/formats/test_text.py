"""The encodings of text files."""

import pytest
from support import HEADER, read, write

CLEAN = HEADER + "café,go,Zürich,0.75,1.5\ncafé,go,café,0.25,2\nZürich,go,goal,1,1200\n"


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", ["Москва", "Петербург"]),
        ("cp1250", ["Łódź", "Kraków"]),
        ("cp932", ["東京", "大阪"]),
        ("cp1252", ["été", "ação"]),
        ("utf-16", ["a", "b"]),
        ("utf-16-le", ["a", "b"]),
    ],
)
def test_a_table_that_is_not_utf_8_needs_its_encoding(solved, encoding, names):
    content = CLEAN.replace("café", names[0]).replace("Zürich", names[1]).encode(encoding)
    assert "Save it as UTF-8, or set env.encoding" in solved("t.csv", content, status=2)
    assert read(content, encoding=encoding).state_names.tolist() == names


def test_a_wrong_encoding_is_named(solved):
    assert "not the name of an encoding" in solved("t.csv", CLEAN, "env.encoding=x", status=2)
    assert "line 2: this is not text in ascii" in solved(
        "t.csv", CLEAN, "env.encoding=ascii", status=2
    )


def test_other_files_are_to_be_saved_as_utf_8(cli, solved):
    assert "Save it as UTF-8." in solved("m", "S.G".encode("utf-16"), env="grid", status=2)
    write("algo/mine.yaml", "# é\ndefaults: [kl_ssp]".encode("cp1252"))
    assert "Save it as UTF-8." in cli("run", "-cd", ".", "algo=mine", status=2).err

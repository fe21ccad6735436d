"""The encodings of text files."""

from pathlib import Path

import pytest
from support import HEADER, read

from sspreg.envs.table import read_table

CLEAN = HEADER + "café,go,Zürich,0.75,1.5\ncafé,go,café,0.25,2\nZürich,go,goal,1,1200\n"


def test_a_short_japanese_file_and_a_named_encoding(solved):
    content = HEADER + "東京,go,港,1,1\n港,go,フェリー,1,1\nフェリー,go,goal,1,1\n"
    assert solved("t.csv", content.encode("cp932"), "env.start=港") == 2
    polish = (HEADER + "Łódź,go,goal,1,3\n").encode("iso8859-2")
    assert solved("t.csv", polish, "env.encoding=iso8859-2", "env.start=Łódź") == 3
    assert "not the name of an encoding" in solved("t.csv", polish, "env.encoding=x", status=2)
    assert "env.encoding" in read_table(Path("t.csv")).notes[0]


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1251", ["Москва", "Петербург"]),
        ("cp1253", ["Αθήνα", "Πάτρα"]),
        ("cp932", ["東京", "大阪"]),
        ("cp1252", ["été", "ação"]),
    ],
)
def test_windows_code_pages(page, names):
    content = CLEAN.replace("café", names[0]).replace("Zürich", names[1])
    assert read(content.encode(page)).state_names.tolist() == names

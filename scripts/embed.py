"""Put generated tables into a docs page: embed.py PAGE NAME=FILE...

A table goes between the lines `<!-- NAME -->` and `<!-- end -->`.
"""

import sys
from pathlib import Path

DOCS = Path(__file__).resolve().parent.parent / "docs"


def embed(page: Path, name: str, table: str) -> None:
    before, opening, rest = page.read_text("utf-8").partition(f"<!-- {name} -->\n")
    _, closing, after = rest.partition("<!-- end -->\n")
    if not closing:
        sys.exit(f"{page} has no place for the table '{name}'.")
    page.write_text(f"{before}{opening}{table}{closing}{after}", "utf-8")


if __name__ == "__main__":
    for argument in sys.argv[2:]:
        name, _, file = argument.partition("=")
        embed(Path(sys.argv[1]), name, Path(file).read_text("utf-8"))

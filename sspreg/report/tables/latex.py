"""Writing any text so that LaTeX compiles it with no package."""

import unicodedata

_SIGNS = {
    **{sign: "\\" + sign for sign in "$%&#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
    "×": r"$\times$",
    "±": r"$\pm$",
    "÷": r"$\div$",
    "√": r"$\surd$",
    "²": "$^2$",
    "ε": r"$\varepsilon$",
    "λ": r"$\lambda$",
    '"': r"\texttt{\char34}",
    "`": "{`}",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "æ": r"\ae{}",
    "Æ": r"\AE{}",
    "œ": r"\oe{}",
    "Œ": r"\OE{}",
    "ł": r"\l{}",
    "Ł": r"\L{}",
}
_GREEK = "αβγδηθκμνπρστφω"  # LaTeX calls these what Unicode does
_ACCENTS = {
    "\N{COMBINING GRAVE ACCENT}": "`",
    "\N{COMBINING ACUTE ACCENT}": "'",
    "\N{COMBINING CIRCUMFLEX ACCENT}": "^",
    "\N{COMBINING TILDE}": "~",
    "\N{COMBINING MACRON}": "=",
    "\N{COMBINING BREVE}": "u",
    "\N{COMBINING DOT ABOVE}": ".",
    "\N{COMBINING DIAERESIS}": '"',
    "\N{COMBINING RING ABOVE}": "r",
    "\N{COMBINING DOUBLE ACUTE ACCENT}": "H",
    "\N{COMBINING CARON}": "v",
    "\N{COMBINING CEDILLA}": "c",
}


def escaped(text: str) -> str:
    """pdfLaTeX shows most scripts as codes. XeLaTeX and LuaLaTeX get them as they are."""
    return "".join(map(_sign, " ".join(text.split())))


def tabular(rows: list[list[str]], first_columns: str, comment: str) -> str:
    """The cells are LaTeX, and the first row is the header. Later columns are set to the right."""
    header, *body = (" & ".join(row) + r" \\" for row in rows)
    begin = r"\begin{tabular}{" + first_columns.ljust(len(rows[0]), "r") + "}"
    lines = [
        *(f"% {line}" for line in comment.splitlines()),
        begin,
        r"\hline",
        header,
        r"\hline",
        *body,
        r"\hline",
    ]
    return "\n".join([*lines, r"\end{tabular}", ""])


def _sign(sign: str) -> str:
    if sign in _SIGNS or (sign.isascii() and sign.isprintable()):
        return _SIGNS.get(sign, sign)
    if sign in _GREEK:
        name = unicodedata.name(sign).removeprefix("GREEK SMALL LETTER ").lower()
        return rf"$\{name}$"
    letter, *accents = list(unicodedata.normalize("NFD", sign))
    if letter.isascii() and letter.isalpha() and all(accent in _ACCENTS for accent in accents):
        for accent in accents:
            letter = f"\\{_ACCENTS[accent]}{{{letter}}}"
        return letter
    code = f"(U+{ord(sign):04X})"
    return rf"\ifdefined\Umathchar {sign}\else{{}}{code}\fi{{}}" if sign.isprintable() else code

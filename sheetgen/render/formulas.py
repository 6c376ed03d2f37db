"""A blank's rule as a spreadsheet formula. It shows nothing until all that it needs is a number."""

from collections.abc import Callable, Sequence

from sheetgen.forms.rules import OPERATORS, SUMS, Blank, Term

# A spreadsheet function takes at most 255 arguments.
MOST_ARGUMENTS = 250
# CHOOSE takes 254 options in Excel, but only 30 in LibreOffice 7.4.
MOST_OPTIONS = 30
Address = Callable[[str], str]


def _number(value: float) -> str:
    return f"{value:.15g}".upper()


def from_sexagesimal(address: str) -> str:
    """Degrees from text such as 57-32-28.4, 57 32 28,4 or -0-00-12."""
    negative = f'(LEFT(TRIM({address}),1)="-")'
    text = f"MID(TRIM({address}),1+{negative},99)"
    padded = f'SUBSTITUTE(SUBSTITUTE(SUBSTITUTE({text},",",".")," ","-"),"-",REPT(" ",20))'
    degrees, minutes, seconds = (
        f'_xlfn.NUMBERVALUE(TRIM(MID({padded},{1 + 20 * part},20)),".",",")' for part in range(3)
    )
    # Each of the two separators grows by 19 characters.
    return f'IF(LEN({padded})-LEN({text})=38,(1-2*{negative})*({degrees}+{minutes}/60+{seconds}/3600),"")'


def to_sexagesimal(address: str, decimals: int) -> str:
    seconds = f"ROUND({address}*3600,{decimals})"
    minutes = f'TEXT(INT(MOD({seconds},3600)/60),"00")'
    parts = f'INT({seconds}/3600)&"-"&{minutes}&"-"&FIXED(MOD({seconds},60),{decimals})'
    return f'=IF(ISNUMBER({address}),{parts},"")'


def _term(term: Term, address: Address) -> str:
    """With its sign in front."""
    coefficient, *names = term
    added = "".join(
        ("-" if name[0] == "-" else "+") + address(name.lstrip("-")) for name in names if name[0] not in "*/?"
    )
    several = sum(name[0] not in "*/?" for name in names) > 1 or added.startswith("-")
    factors = [_number(abs(coefficient))] * (abs(coefficient) != 1 or not added) + [
        f"({added.lstrip('+')})" if several else added[1:]
    ] * bool(added)
    text = "*".join(factors) + "".join(name[0] + address(name[1:]) for name in names if name[0] in "*/")
    if names and names[-1][0] == "?":
        text = f"IF({address(names[-1][1:])}=1,{text},0)"
    return ("-" if coefficient < 0 else "+") + text


def _all_numbers(terms: Sequence[Term], address: Address) -> str:
    """A term behind a tick needs only its tick: an empty operand there is text, which makes an error
    if it is used.
    """
    needed = [term[-1:] if len(term) > 1 and term[-1][0] == "?" else term[1:] for term in terms]
    cells = list(dict.fromkeys(address(name.lstrip(OPERATORS)) for names in needed for name in names))
    counts = [
        f"COUNT({','.join(cells[start : start + MOST_ARGUMENTS])})"
        for start in range(0, len(cells), MOST_ARGUMENTS)
    ]
    return f"{'+'.join(counts)}={len(cells)}" if cells else "TRUE"


def _of_sum(blank: Blank, total: str) -> str:
    if blank.factor != 1:
        total = f"({total})*{_number(blank.factor)}"
    period = _number(blank.period)
    if blank.op in ("cos", "sin"):
        return f"{blank.op.upper()}(({total})*2*PI()/{period})"
    half = _number(blank.period / 2)
    return {
        "sum": total,
        "wrap": f"MOD({total}+{half},{period})-{half}",
        "turn": f"MOD({total},{period})",
        "sqrt": f"SQRT(MAX({total},0))",
    }[blank.op]


def _choose(selector: str, options: list[str]) -> str:
    if len(options) <= MOST_OPTIONS:
        return f"CHOOSE({selector}+1,{','.join(options)})"
    rest = _choose(f"{selector}-{MOST_OPTIONS}", options[MOST_OPTIONS:])
    return f"IF({selector}<{MOST_OPTIONS},{_choose(selector, options[:MOST_OPTIONS])},{rest})"


def _best(parts: list[str], floor: float) -> str:
    """Each score carries its rank as a fraction, so that one MAX finds the first of the largest."""
    scored = [f"N({part})-{rank}/1000" for rank, part in enumerate(parts, 1)]
    top = (
        "MAX("
        + ",".join(
            f"MAX({','.join(scored[at : at + MOST_ARGUMENTS])})"
            for at in range(0, len(parts), MOST_ARGUMENTS)
        )
        + ")"
    )
    # Shifted so that the root fails, and the cell stays empty, unless the best score reaches the floor.
    return f"ROUND(MOD(-(SQRT({top}-{_number(floor - 1)})^2),1)*1000,0)"


def formula(blank: Blank, address: Address) -> str | None:
    """For an input, the formula that proposes its value, if it has one."""
    op = blank.advice if blank.op == "input" else blank.op
    if not op:
        return None
    signed = [_term(term, address) for term in blank.terms]
    parts, guarded = [text.lstrip("+") for text in signed], blank.terms
    if op in SUMS:
        body = _of_sum(blank._replace(op=op), "".join(signed).lstrip("+") or "0")
    elif op == "spread":
        body = f"(MAX({','.join(parts)})-MIN({','.join(parts)}))*{_number(blank.factor)}"
    elif op == "within":
        tests = [
            f"ABS({value})<=MAX({limit},{_number(blank.floor)})+1E-9"
            for value, limit in zip(parts[::2], parts[1::2], strict=True)
        ]
        body = f"IF(AND({','.join(tests)}),1,0)"
    elif op == "pick":
        body, guarded = _choose(parts[0], parts[1:]) + "*1", blank.terms[:1]
    elif op == "first":
        body, guarded = (
            "".join(f"IF(ISNUMBER({part}),{part}," for part in parts) + "NA()" + ")" * len(parts),
            [],
        )
    else:
        body, guarded = _best(parts, blank.floor), []
    rounded = (
        f"ROUND(({body})*3600,{blank.decimals})/3600"
        if blank.unit == "dms"
        else f"ROUND({body},{blank.decimals})"
    )
    condition = _all_numbers(guarded, address)
    return f'=IFERROR({rounded},"")' if condition == "TRUE" else f'=IF({condition},IFERROR({rounded},""),"")'

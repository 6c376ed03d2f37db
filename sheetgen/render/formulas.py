"""A blank's rule as a spreadsheet formula. It shows nothing until all that it needs is a number."""

from collections.abc import Callable, Sequence
from string import Formatter
from typing import NamedTuple

from sheetgen.worksheet.blank import Blank
from sheetgen.worksheet.operations import EQUAL_WITHIN, UnknownOperation
from sheetgen.worksheet.terms import Term

# A spreadsheet function takes at most 255 arguments.
MOST_ARGUMENTS = 250
# CHOOSE takes 254 options in Excel, but only 30 in LibreOffice 7.4.
MOST_OPTIONS = 30
Address = Callable[[str], str]


def _number(value: float) -> str:
    return f"{value:.15g}".upper()


def quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def sentence(template: str, **fields: str) -> str:
    """A catalogue's entry as a formula's text, with an expression in place of each field."""
    pieces = []
    for text, field, _, _ in Formatter().parse(template):
        if text:
            pieces.append(quoted(text))
        if field:
            pieces.append(f"({fields[field]})")
    return "&".join(pieces)


def count_of(cells: Sequence[str]) -> str:
    """How many of them hold numbers."""
    starts = range(0, len(cells), MOST_ARGUMENTS)
    return "+".join(f"COUNT({','.join(cells[start : start + MOST_ARGUMENTS])})" for start in starts) or "0"


def rounded(blank: Blank, expression: str) -> str:
    if blank.unit == "dms":
        return f"ROUND(({expression})*3600,{blank.decimals})/3600"
    return f"ROUND({expression},{blank.decimals})"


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
    seconds = f"ROUND(ABS({address})*3600,{decimals})"
    sign = f'IF(ROUND({address}*3600,{decimals})<0,"-","")'
    minutes = f'TEXT(INT(MOD({seconds},3600)/60),"00")'
    parts = f'INT({seconds}/3600)&"-"&{minutes}&"-"&FIXED(MOD({seconds},60),{decimals})'
    return f'=IF(ISNUMBER({address}),{sign}&{parts},"")'


def _term(term: Term, address: Address) -> str:
    """With a minus sign in front, if it has one."""
    added = "+".join(map(address, term.plus)) + "".join(f"-{address(label)}" for label in term.minus)
    factors = [] if added and abs(term.coefficient) == 1 else [_number(abs(term.coefficient))]
    if added:
        factors.append(f"({added})" if len(term.plus) > 1 or term.minus else added)
    text = "*".join([*factors, *map(address, term.times)])
    text += "".join(f"/{address(label)}" for label in term.over)
    if term.only_if:
        text = f"IF({address(term.only_if)}=1,{text},0)"
    return f"-{text}" if term.coefficient < 0 else text


def _all_numbers(terms: Sequence[Term], address: Address) -> str:
    """A term behind a tick needs only its tick: an empty operand there is text, which makes an error
    if it is used.
    """
    needed = [(term.only_if,) if term.only_if else term.operands for term in terms]
    cells = list(dict.fromkeys(address(label) for labels in needed for label in labels))
    return f"{count_of(cells)}={len(cells)}" if cells else "TRUE"


def _total(blank: Blank, parts: list[str]) -> str:
    total = "".join(part if part.startswith("-") else f"+{part}" for part in parts).lstrip("+") or "0"
    return total if blank.factor == 1 else f"({total})*{_number(blank.factor)}"


def _wrap(blank: Blank, parts: list[str]) -> str:
    half = _number(blank.period / 2)
    return f"MOD({_total(blank, parts)}+{half},{_number(blank.period)})-{half}"


def _radians(blank: Blank, parts: list[str]) -> str:
    return f"({_total(blank, parts)})*2*PI()/{_number(blank.period)}"


def _spread(blank: Blank, parts: list[str]) -> str:
    return f"(MAX({','.join(parts)})-MIN({','.join(parts)}))*{_number(blank.factor)}"


def _within(blank: Blank, parts: list[str]) -> str:
    tests = [
        f"ABS({value})<=MAX({limit},{_number(blank.floor)})+{_number(EQUAL_WITHIN)}"
        for value, limit in zip(parts[::2], parts[1::2], strict=True)
    ]
    return f"IF(AND({','.join(tests)}),1,0)"


def _first(blank: Blank, parts: list[str]) -> str:
    return "".join(f"IF(ISNUMBER({part}),{part}," for part in parts) + "NA()" + ")" * len(parts)


def _choose(selector: str, options: list[str]) -> str:
    if len(options) <= MOST_OPTIONS:
        return f"CHOOSE({selector}+1,{','.join(options)})"
    rest = _choose(f"{selector}-{MOST_OPTIONS}", options[MOST_OPTIONS:])
    return f"IF({selector}<{MOST_OPTIONS},{_choose(selector, options[:MOST_OPTIONS])},{rest})"


def _best(blank: Blank, parts: list[str]) -> str:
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
    return f"ROUND(MOD(-(SQRT({top}-{_number(blank.floor - 1)})^2),1)*1000,0)"


def _largest(blank: Blank, parts: list[str]) -> str:
    """MATCH needs a range, and the terms may lie anywhere. So they are listed in a text, each after a
    bar, and the rank is the number of bars up to the largest.
    """
    top = f"MAX({','.join(parts)})"
    listed = '"|"&' + "".join(f'({part})&"|"&' for part in parts).removesuffix("&")
    position = f'FIND("|"&{top}&"|",{listed})'
    rank = f'{position}-LEN(SUBSTITUTE(LEFT({listed},{position}),"|",""))'
    return f"IF({top}>{_number(blank.floor + EQUAL_WITHIN)},{rank},0)"


def _above(blank: Blank, parts: list[str]) -> str:
    return "+".join(f"IF({part}>{parts[0]}+{_number(EQUAL_WITHIN)},1,0)" for part in parts[1:])


def _at_first_zero(parts: list[str], answer: Callable[[list[str]], str]) -> str:
    """The answer for the parts before the first 0. An empty one on the way makes an error."""
    tests = "".join(f"IF(({part})*1=0,{answer(parts[:rank])}," for rank, part in enumerate(parts))
    return tests + "NA()" + ")" * len(parts)


def _tally(blank: Blank, parts: list[str]) -> str:
    return _at_first_zero(parts, lambda listed: "+".join(listed) or "0")


def _absent(blank: Blank, parts: list[str]) -> str:
    def is_none_of(listed: list[str]) -> str:
        return "*".join(f"IF({part}={parts[0]},0,1)" for part in listed) or "1"

    return _at_first_zero(parts[1:], is_none_of)


class Spelling(NamedTuple):
    """An operation in a spreadsheet's language, given the blank and its terms."""

    body: Callable[[Blank, list[str]], str]
    needed: slice = slice(None)  # the terms whose operands must all be numbers


_NO_TERMS = slice(0)
SPELLINGS = {
    "sum": Spelling(_total),
    "wrap": Spelling(_wrap),
    "turn": Spelling(lambda blank, parts: f"MOD({_total(blank, parts)},{_number(blank.period)})"),
    "sqrt": Spelling(lambda blank, parts: f"SQRT(MAX({_total(blank, parts)},0))"),
    "cos": Spelling(lambda blank, parts: f"COS({_radians(blank, parts)})"),
    "sin": Spelling(lambda blank, parts: f"SIN({_radians(blank, parts)})"),
    "spread": Spelling(_spread),
    "within": Spelling(_within),
    "pick": Spelling(lambda blank, parts: _choose(parts[0], parts[1:]) + "*1", needed=slice(1)),
    "first": Spelling(_first, needed=_NO_TERMS),
    "best": Spelling(_best, needed=_NO_TERMS),
    "nth": Spelling(lambda blank, parts: _choose(f"{parts[0]}-1", parts[1:]) + "*1", needed=slice(1)),
    "largest": Spelling(_largest),
    "above": Spelling(_above),
    "tally": Spelling(_tally, needed=_NO_TERMS),
    "absent": Spelling(_absent, needed=slice(1)),
}


def formula(blank: Blank, address: Address) -> str | None:
    """For an input, the formula that proposes its value, if it has one."""
    op = blank.advice if blank.op == "input" else blank.op
    if not op:
        return None
    if op not in SPELLINGS:
        raise UnknownOperation(op)
    body = SPELLINGS[op].body(blank, [_term(term, address) for term in blank.terms])
    value = f'IFERROR({rounded(blank, body)},"")'
    condition = _all_numbers(blank.terms[SPELLINGS[op].needed], address)
    return f"={value}" if condition == "TRUE" else f'=IF({condition},{value},"")'

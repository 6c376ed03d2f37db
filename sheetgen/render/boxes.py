"""Draws the box of a blank: its border, its label and source, the places of its figures, a key's number."""

from sheetgen.language import Words
from sheetgen.notation import MINUS
from sheetgen.render.fonts import HAND
from sheetgen.render.ink import HEAVY_MM, THIN_MM, Area, Ink, Pen, regular
from sheetgen.worksheet import measures
from sheetgen.worksheet.blank import Blank
from sheetgen.worksheet.measures import LABEL_INSET_MM, LABEL_PT, MARK_PLACES
from sheetgen.worksheet.prose import MM_PER_POINT, width_mm

_TICK = Pen(0.25)
_PLACE = Pen(0.2, grey=0.15)  # dark enough to be counted on a photocopy
_DOUBLE_GAP_MM = 0.55
_LABEL_DROP_MM = 2.4
_MARK_EM = 0.318  # the width of a point or a comma
_KEY_SECONDS_SHIFT_MM = 0.6  # keeps the sign of seconds off the first decimal, which slants
_KEY_PT = 10.0
_KEY_PT_IN_LOW_BOX = 8.0


def draw_box(ink: Ink, area: Area, blank: Blank, heavy: bool, written: str, words: Words) -> None:
    """`written` is a key's number, as `Blank.written` gives it."""
    border_mm = 0.0  # how far its border reaches into it
    if blank.role == "control":
        border_mm = _DOUBLE_GAP_MM
        ink.frame(area, Pen(0.25))
        ink.frame(area.inset(_DOUBLE_GAP_MM), Pen(THIN_MM))
    elif heavy or blank.role == "result":
        border_mm = HEAVY_MM / 2
        ink.frame(area.inset(0.1), Pen(HEAVY_MM))
    _corners(ink, area, blank, words)
    _Places(ink, area, border_mm, blank, words).draw(written)


def _is_low(area: Area) -> bool:
    """The boxes of fixed-width pages have no height for a source above the number, or a tick below it."""
    return area.bottom - area.top < measures.BLANK_ROW_MM - 0.01


def _corners(ink: Ink, area: Area, blank: Blank, words: Words) -> None:
    inner = area.inset(LABEL_INSET_MM)
    baseline = area.top + _LABEL_DROP_MM
    ink.write(regular(blank.label), inner.left, baseline, LABEL_PT, room_mm=inner.width)
    if (source := measures.source_of(blank)) and not _is_low(area):
        for text in (words("page.source", label=source), measures.SHORT_SOURCE.format(label=source)):
            if width_mm(f"{blank.label}  {text}", False, LABEL_PT) <= inner.width + 0.05:
                ink.write(regular(text), inner.right, baseline, LABEL_PT, "right")
                return


class _Places:
    """The places are counted from the right, so that the ticks of a column stand in one file."""

    def __init__(self, ink: Ink, area: Area, border_mm: float, blank: Blank, words: Words) -> None:
        self.ink = ink
        self.area = area
        self.blank = blank
        self.words = words
        room_mm = area.width - 2 * LABEL_INSET_MM
        needed = measures.places(blank.size)
        self.place_mm = min(room_mm / needed, measures.WIDEST_PLACE_MM)
        self.right_mm = area.right - LABEL_INSET_MM - min((room_mm - needed * self.place_mm) / 4, 3.0)
        is_low = _is_low(area)
        self.size_pt = _KEY_PT_IN_LOW_BOX if is_low else _KEY_PT
        self.floor_mm = area.bottom - border_mm
        self.baseline_mm = area.bottom - (1.2 if is_low else 1.6)

    def draw(self, written: str) -> None:
        whole, _, fraction = written.partition(".")
        end_mm = self._fraction(fraction) if self.blank.decimals > 0 else self.right_mm
        if self.blank.unit == "dms":
            self._sexagesimal(whole, end_mm)
        elif whole:
            self._figures(whole, end_mm, end_mm - self.area.left - LABEL_INSET_MM)

    def _figures(self, text: str, end_mm: float, room_mm: float) -> None:
        pieces = [(text.replace("-", MINUS), HAND)]
        self.ink.write(pieces, end_mm, self.baseline_mm, self.size_pt, "right", room_mm)

    def _place_mark(self, left_mm: float, right_mm: float) -> None:
        self.ink.line(left_mm + 0.35, self.floor_mm - 0.85, right_mm - 0.35, self.floor_mm - 0.85, _PLACE)

    def _fraction(self, fraction: str) -> float:
        """Gives where the whole part ends."""
        start_mm = self.right_mm - self.blank.decimals * self.place_mm
        tick_mm = start_mm - MARK_PLACES * self.place_mm / 2
        if fraction:
            if not _is_low(self.area):
                # Under a key's decimal mark, a tall tick would turn the point into a comma.
                self.ink.line(tick_mm, self.area.bottom, tick_mm, self.area.bottom - 0.45, _TICK)
            half_mark_mm = _MARK_EM * self.size_pt * MM_PER_POINT / 2
            pieces = [(self.words.decimal_mark + fraction, HAND)]
            left_mm = tick_mm - half_mark_mm
            self.ink.write(
                pieces, left_mm, self.baseline_mm, self.size_pt, room_mm=self.right_mm + 0.3 - left_mm
            )
            return left_mm
        self.ink.line(tick_mm, self.floor_mm, tick_mm, self.floor_mm - 1.7, _TICK)
        for count in range(self.blank.decimals):
            self._place_mark(start_mm + count * self.place_mm, start_mm + (count + 1) * self.place_mm)
        return start_mm - MARK_PLACES * self.place_mm

    def _sexagesimal(self, whole: str, end_mm: float) -> None:
        """Each part is followed by its sign. That of the seconds stands over the tick, if there is one."""
        degrees, minutes, seconds = whole.rsplit("-", 2) if whole else ("", "", "")
        sign_mm = MARK_PLACES * self.place_mm
        if self.blank.decimals <= 0:
            end_mm -= sign_mm
        elif whole:
            end_mm -= _KEY_SECONDS_SHIFT_MM
        for sign, text in (("″", seconds), ("′", minutes), ("°", degrees)):
            self.ink.write(
                regular(sign), end_mm + sign_mm / 2, self.baseline_mm - 0.5, 8.5, "centre", sign_mm
            )
            room_mm = end_mm - self.area.left - LABEL_INSET_MM if sign == "°" else 2 * self.place_mm
            self._figures(text, end_mm - 0.15, room_mm - 0.15)
            start_mm = end_mm - (3 if sign == "°" else 2) * self.place_mm
            if not whole:
                self._place_mark(start_mm, end_mm)
            end_mm = start_mm - sign_mm

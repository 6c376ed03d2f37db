"""Draws what surrounds a form's work: the banner, the order of work, the fields for names, and the foot."""

from collections.abc import Sequence

from sheetgen.language import Words
from sheetgen.render.ink import MEDIUM_MM, THIN_MM, Area, Ink, Pen, baseline_mm, bold, marked, regular
from sheetgen.render.page import Stationery, place_in_booklet
from sheetgen.worksheet import measures
from sheetgen.worksheet.blank import label_ranges
from sheetgen.worksheet.measures import BANNER_MM, MARGIN_MM, PAPERS, TOP_MM
from sheetgen.worksheet.pages import Form, Page
from sheetgen.worksheet.prose import marked_width_mm, width_mm, within

TITLE_PT = 13.0
SMALLEST_TITLE_PT = 10.0
SUBTITLE_PT = 8.5
FACTS_PT = 7.5
STRIP_PT = 7.0
_LETTER_BOX_MM = 14.0
_GAP_ABOVE_MM = 1.3  # of the strip, and of the fields


class Furniture:
    def __init__(self, ink: Ink, stationery: Stationery, words: Words) -> None:
        self.ink = ink
        self.stationery = stationery
        self.words = words
        self.paper = PAPERS[stationery.paper]
        self.right_mm = self.paper.width_mm - MARGIN_MM

    def head(self, form: Form, index: int, pages: Sequence[Page], codes: set[str]) -> None:
        """`pages` and `codes` are those of all the forms on this sheet of paper."""
        facts_mm = self._facts(form, index, pages)
        self._banner(form, TOP_MM, BANNER_MM, self.right_mm - facts_mm - 4, self.stationery.name)
        top_mm = TOP_MM + BANNER_MM
        if form.order_of_work:
            area = Area(MARGIN_MM, top_mm + _GAP_ABOVE_MM, self.right_mm, top_mm + measures.STRIP_MM)
            self._strip(form, codes, area)
            top_mm = area.bottom
        if form.has_boxes:
            self._fields(Area(MARGIN_MM, top_mm + _GAP_ABOVE_MM, self.right_mm, top_mm + measures.FIELDS_MM))
        else:
            self.ink.line(MARGIN_MM, top_mm + 1.0, self.right_mm, top_mm + 1.0, Pen(MEDIUM_MM))

    def later_banner(self, form: Form, top_mm: float) -> None:
        self.ink.line(MARGIN_MM, top_mm + 1.6, self.right_mm, top_mm + 1.6, Pen(0.6))
        self._banner(form, top_mm + 3.4, measures.LATER_BANNER_MM - 4.0, self.right_mm, "")

    def foot(self, lines: Sequence[str]) -> None:
        top_mm = self.paper.height_mm - measures.BOTTOM_MM - len(lines) * measures.FOOTER_LINE_MM
        for count, line in enumerate(lines, 1):
            baseline = top_mm + count * measures.FOOTER_LINE_MM - 0.4
            self.ink.write(
                marked(line), MARGIN_MM, baseline, measures.FOOTER_PT, room_mm=self.paper.text_width_mm
            )

    def _facts(self, form: Form, index: int, pages: Sequence[Page]) -> float:
        """At the top right. Gives the width that they take."""
        words, stationery = self.words, self.stationery
        facts = [words("page.pack", hash=stationery.pack_hash)] if stationery.pack_hash else []
        if stationery.is_key:
            facts.append(f"**{words('key.mark')}**")
        elif form.printing:
            facts.append(words(f"printing.{form.printing}"))
        ranges = label_ranges(label for page in pages for label in page.labels())
        lines = [
            (f"**{place_in_booklet(words, form, index)}**", SUBTITLE_PT),
            (words("page.boxes", labels=ranges) if ranges else "", FACTS_PT),
            (" · ".join(facts), FACTS_PT),
        ]
        most_mm = 0.4 * self.paper.text_width_mm
        for count, (text, size_pt) in enumerate(line for line in lines if line[0]):
            self.ink.write(marked(text), self.right_mm, TOP_MM + 2.7 + 3.5 * count, size_pt, "right", most_mm)
        return min(max(marked_width_mm(text, size_pt) for text, size_pt in lines), most_mm)

    def _banner(self, form: Form, top_mm: float, height_mm: float, right_mm: float, network: str) -> None:
        left_mm = MARGIN_MM
        if form.has_boxes:
            area = Area(MARGIN_MM, top_mm, MARGIN_MM + _LETTER_BOX_MM, top_mm + height_mm)
            self.ink.frame(area.inset(0.2), Pen(0.6))
            size_pt = 19.0 if len(form.code) == 1 else 15.0
            baseline = baseline_mm(area.middle, size_pt)
            self.ink.write(bold(form.code), area.centre, baseline, size_pt, "centre", area.width - 2.5)
            left_mm = area.right + 3.0
        room_mm = right_mm - left_mm
        natural_mm = width_mm(form.title, True, TITLE_PT) or 1.0
        size_pt = round(max(min(TITLE_PT * room_mm / natural_mm, TITLE_PT), SMALLEST_TITLE_PT), 1)
        title = within(form.title, room_mm / 0.75, True, size_pt)
        self.ink.write(bold(title), left_mm, top_mm + 4.6, size_pt, room_mm=room_mm)
        in_rounds = self.stationery.shared and form.printing == "epoch"
        round_text = self.words("page.round", round=form.round) if in_rounds else ""
        beneath = " · ".join(filter(None, (form.subtitle, round_text, network)))
        beneath = within(beneath, room_mm / 0.8, False, SUBTITLE_PT)
        self.ink.write(regular(beneath), left_mm, top_mm + 9.0, SUBTITLE_PT, room_mm=room_mm)

    def _strip(self, form: Form, codes: set[str], area: Area) -> None:
        """If the topics are too many for the width, only the current ones keep theirs."""
        arrow_mm = 3.4
        current = [code in codes or topic == form.topic for code, topic in form.order_of_work]
        full = [f"**{code}** {topic}" for code, topic in form.order_of_work]
        brief = [
            text if is_current else f"**{code}**"
            for text, is_current, (code, _) in zip(full, current, form.order_of_work, strict=True)
        ]
        for texts in (full, brief):
            widths = [marked_width_mm(text, STRIP_PT) + 2.6 for text in texts]
            narrowing = min(area.width / (sum(widths) + arrow_mm * (len(texts) - 1)), 1.0)
            if narrowing > 0.8:
                break
        left_mm = area.left
        baseline = baseline_mm(area.middle - 0.1, STRIP_PT)
        for text, natural_mm, is_current in zip(texts, widths, current, strict=True):
            if left_mm > area.left:
                self.ink.write(regular("›"), left_mm - narrowing * arrow_mm / 2, baseline, 8.0, "centre")
            chip = area._replace(left=left_mm, right=left_mm + narrowing * natural_mm)
            self.ink.frame(chip, Pen(THIN_MM))
            if is_current:
                self.ink.fill(chip, 0.0)
            self.ink.write(
                marked(text), chip.centre, baseline, STRIP_PT, "centre", chip.width - 2.0, is_current
            )
            left_mm = chip.right + narrowing * arrow_mm

    def _fields(self, area: Area) -> None:
        entries = {
            "epoch": self.stationery.worked,
            "date": "",
            "worked_by": self.words("key.mark") if self.stationery.is_key else "",
            "checked_by": "",
        }
        field_mm = area.width / len(entries)
        for count, (key, entry) in enumerate(entries.items()):
            field = area._replace(left=area.left + count * field_mm, right=area.left + (count + 1) * field_mm)
            self.ink.frame(field, Pen(THIN_MM))
            self.ink.write(regular(self.words(f"page.{key}")), field.left + 1.1, field.top + 2.3, 6.0)
            entry = within(entry, (field_mm - 3) / 0.8, True, 8.0)
            self.ink.write(bold(entry), field.right - 1.5, field.bottom - 1.3, 8.0, "right", field_mm - 3)

"""All the forms of one pack, in working order. A new method adds a builder here."""

from dataclasses import dataclass

from sheetgen import limits
from sheetgen.adjustment.chain import Adjustment
from sheetgen.adjustment.pairs import Ranked, all_references, rank
from sheetgen.adjustment.statistics import SIGNIFICANCE, require_significance
from sheetgen.adjustment.verdicts import require_reference
from sheetgen.errors import NOWHERE, did_you_mean, refusal
from sheetgen.forms import collection, first_order, guide, layout, levelling, marks
from sheetgen.forms.book import Book
from sheetgen.forms.compact import Compact
from sheetgen.forms.crew import Crew
from sheetgen.forms.field_book import write_field_book
from sheetgen.forms.footers import write_footers
from sheetgen.forms.helmert import Helmert, has_helmert_sheet
from sheetgen.forms.job import Job
from sheetgen.forms.layout import PAPERS
from sheetgen.forms.readings import Readings
from sheetgen.forms.second_order import SecondOrder
from sheetgen.forms.tilt import write_tilts
from sheetgen.forms.transformation import ReferenceSheet, Transformed
from sheetgen.forms.trigonometric import write_trigonometric
from sheetgen.language import words_for
from sheetgen.network.kinds import TILT
from sheetgen.network.selection import select_points

SCHEMES = ("classic", "compact")


@dataclass(frozen=True)
class Options:
    calculators: int = 1
    scheme: str = "classic"
    lang: str = "en"
    paper: str = "a4"
    pairs: str = "all"
    stable: tuple[str, ...] = ()
    sets: int = 0
    significance: float = SIGNIFICANCE

    def __post_init__(self) -> None:
        for name, value, choices in (("scheme", self.scheme, SCHEMES), ("paper", self.paper, tuple(PAPERS))):
            if value not in choices:
                raise refusal(NOWHERE, f"There is no {name} '{value}'", f"Choose one of {', '.join(choices)}")
        for name, count, least, most in (
            ("calculators", self.calculators, 1, limits.CALCULATORS),
            ("sets", self.sets, 0, limits.SETS),
        ):
            if not least <= count <= most:
                raise refusal(NOWHERE, f"The number of {name} cannot be {count}", f"Give 1 to {most}")
        words_for(self.lang)
        require_significance(self.significance)


@dataclass(frozen=True)
class Built:
    book: Book
    working: tuple[str, ...]
    references: list[tuple[str, ...]]  # by sheet number, from 1
    notes: list[str]


def _named_references(text: str, known: list[tuple[str, ...]]) -> list[tuple[str, ...]]:
    by_name = {
        joiner.join(order): each for each in known for order in (each, each[::-1]) for joiner in ":+/,-"
    }
    items = [text] if text in by_name else [item.strip() for item in text.replace(";", ",").split(",")]
    for item in items:
        if item not in by_name:
            remedy = f"Give --pairs all, best:N, or a list such as {'-'.join(known[0])},{'-'.join(known[-1])}"
            hint = did_you_mean(item, map("-".join, known[: limits.PAIR_SHEETS]), remedy, 0.7)
            raise refusal(NOWHERE, f"'{item}' is not a pair of fixed points that fixes the datum", hint)
    return list(dict.fromkeys(by_name[item] for item in items))


def _require_printable(adjustment: Adjustment, references: int, options: Options) -> None:
    """From the counts alone, before any form is built."""
    paper, first = PAPERS[options.paper], adjustment.first
    rows_per_page, columns_per_page = (paper.height_mm - 85) / layout.BLANK_ROW_MM, paper.characters / 14
    shifts = len(first.columns) - len(adjustment.network.direction_sets)
    entries = shifts**2 if options.scheme == "compact" else len(first.rows) * len(first.columns)
    rows = entries / columns_per_page + (3 + options.sets) * len(adjustment.network.observations)
    pages = int(rows / rows_per_page + references * (len(adjustment.free_points) // rows_per_page + 1))
    if pages > limits.PAGES or references > limits.PAIR_SHEETS:
        raise refusal(
            NOWHERE,
            f"The pack would have about {pages} pages with {references} pair sheets, and the limits are "
            f"{limits.PAGES} pages and {limits.PAIR_SHEETS} pair sheets",
            "Choose fewer pairs with --pairs best:20"
            + ", or use --scheme compact" * (options.scheme != "compact"),
        )


def _choose_references(
    adjustment: Adjustment, options: Options, sample: list[tuple[str, ...]] | None
) -> tuple[tuple[str, ...], list[Ranked]]:
    """The working pair, and the references that get a sheet, the most accurate first."""
    known, network = sample or all_references(adjustment), adjustment.network
    if adjustment.datum.defect and not known:
        cause = "no pair of fixed points fixes the whole datum, as plan and height rest on different points"
        raise refusal(network.place, cause, "Prepare the plan network and the levelling as two networks")
    text = options.pairs.strip()
    best = text.removeprefix("best:")
    if text.startswith("best:") and not (best.isascii() and best.isdigit() and 0 < len(best.lstrip("0")) < 9):
        raise refusal(
            NOWHERE, f"--pairs {text} does not give a number of pairs", "Write, for instance, --pairs best:10"
        )
    wanted = known if text == "all" or best != text or not known else _named_references(text, known)
    count = min(int(best), len(wanted)) if best != text else len(wanted)
    _require_printable(adjustment, count, options)
    ranked = rank(adjustment, wanted)[:count]
    if network.datum and known and set(network.datum) <= set(adjustment.fixed_points):
        require_reference(adjustment, network.datum, "datum")
        return network.datum, ranked
    return (ranked[0].points if ranked else ()), ranked


def _write_stage_one(job: Job, options: Options, compact: bool) -> dict[int, list[str]]:
    reduced = (write_field_book(job, options.sets) if options.sets else {}) | write_trigonometric(job)
    readings = Readings(job, reduced, with_means=compact)
    readings.write()
    write_tilts(job)
    levelling.write_loops(job)
    marks.write_stability(job)
    second = SecondOrder(job)
    if compact:
        Compact(job, readings.means).write()
    else:
        first_order.write_unknowns(job)
    if second.groups or not compact:
        job.crew.next_round()
    if not compact:
        first_order.write_residuals(job)
    second.write()
    return second.write_spares()


def _useful_calculators(adjustment: Adjustment, wanted: int) -> int:
    """With fewer than two columns or targets each, the control would cost as much as the work."""
    return max(
        1,
        min(
            wanted, max(len(adjustment.first.columns) - adjustment.datum.defect, len(adjustment.second)) // 2
        ),
    )


def _add_guide(job: Job, ranked: list[Ranked], sheets: list[Transformed]) -> None:
    worksheets, job.book.forms = job.book.forms, []
    guide.write_cover(job)
    guide.write_instructions(job, worksheets)
    if job.crew.size > 1:
        guide.write_routing(job.book, worksheets)
    if sheets:
        guide.write_root_q(job, ranked, sheets)
    job.book.forms += worksheets
    write_footers(job.book, job.network)


def build_forms(
    adjustment: Adjustment, options: Options, sample: list[tuple[str, ...]] | None = None
) -> Built:
    """`sample` stands in for all the references, where the forms are wanted only to count their work."""
    network, notes = adjustment.network, []
    stable = select_points(network, options.stable, "--stable")
    if stable:
        require_reference(adjustment, stable, "--stable")
    working, ranked = _choose_references(adjustment, options, sample)
    compact = options.scheme == "compact" and not network.kinds & TILT
    if options.scheme == "compact" and not compact:
        notes.append("Tilt readings keep T from factorising, so this pack uses the classic scheme.")
    crew = Crew(_useful_calculators(adjustment, options.calculators))
    job = Job(
        adjustment, Book(words_for(options.lang), PAPERS[options.paper]), crew, working, options.significance
    )
    shifts, scale = collection.write_collection(job, _write_stage_one(job, options, compact))
    marks.write_mark_search(job)
    if ranked or adjustment.fixed_points:
        crew.next_round()
    levelling.write_benchmark_pairs(job, shifts, scale)
    writer, pairs = ReferenceSheet(job, shifts, scale, compact), len(ranked)
    ranked += rank(adjustment, [stable] if stable else [])
    sheets = [writer.write(number, each.points, number <= pairs) for number, each in enumerate(ranked, 1)]
    helmert = Helmert(job, shifts, sheets).write() if sheets and has_helmert_sheet(job) else None
    collection.write_results(job, shifts, helmert, sheets)
    worksheets = job.book.forms = [form for form in job.book.forms if form["pages"]]
    if sample is None:
        _add_guide(job, ranked, sheets)
    booklets = max(1, *(form["calculator"] for form in worksheets))
    if booklets < options.calculators:
        notes.append(
            f"There is work for only {booklets} of the {options.calculators} calculators, "
            "so there are fewer booklets."
        )
    return Built(job.book, working, [each.points for each in ranked], notes)

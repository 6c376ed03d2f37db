"""Which references get a sheet, and which of them is the working pair."""

from sheetgen import limits
from sheetgen.adjustment.chain import Adjustment
from sheetgen.adjustment.pairs import Ranked, all_references, rank
from sheetgen.adjustment.verdicts import require_reference
from sheetgen.errors import NOWHERE, did_you_mean, refusal
from sheetgen.forms.common.context import LEAST_ROW_MM
from sheetgen.forms.options import Options
from sheetgen.worksheet.measures import PAPERS

# Rough measures, only to foresee the number of pages.
PAGE_FRAME_MM = 85
COLUMN_MM = 26
ROWS_PER_OBSERVATION = 3
MOST_DIGITS_IN_A_COUNT = 8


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
    paper = PAPERS[options.paper]
    first = adjustment.first
    rows_per_page = (paper.height_mm - PAGE_FRAME_MM) / LEAST_ROW_MM
    columns_per_page = paper.text_width_mm / COLUMN_MM
    shifts = len(first.columns) - len(adjustment.network.direction_sets)
    entries = shifts**2 if options.scheme == "compact" else len(first.rows) * len(first.columns)
    observations = len(adjustment.network.observations)
    rows = entries / columns_per_page + (ROWS_PER_OBSERVATION + options.sets) * observations
    pages = int(rows / rows_per_page + references * (len(adjustment.free_points) // rows_per_page + 1))
    if pages > limits.PAGES or references > limits.PAIR_SHEETS:
        remedy = "Choose fewer pairs with --pairs best:20"
        if options.scheme != "compact":
            remedy += ", or use --scheme compact"
        raise refusal(
            NOWHERE,
            f"The pack would have about {pages} pages with {references} pair sheets, and the limits are "
            f"{limits.PAGES} pages and {limits.PAIR_SHEETS} pair sheets",
            remedy,
        )


def _count_of_best(text: str) -> int | None:
    """The N of `best:N`, or None if the text asks for something else."""
    if not text.startswith("best:"):
        return None
    count = text.removeprefix("best:")
    if not (count.isascii() and count.isdigit() and 0 < len(count.lstrip("0")) <= MOST_DIGITS_IN_A_COUNT):
        raise refusal(
            NOWHERE, f"--pairs {text} does not give a number of pairs", "Write, for instance, --pairs best:10"
        )
    return int(count)


def choose_references(
    adjustment: Adjustment, options: Options, sample: list[tuple[str, ...]] | None
) -> tuple[tuple[str, ...], list[Ranked]]:
    """The working pair, and the references that get a sheet, the most accurate first."""
    network = adjustment.network
    known = sample or all_references(adjustment)
    if adjustment.datum.defect and not known:
        cause = "no pair of fixed points fixes the whole datum, as plan and height rest on different points"
        raise refusal(network.place, cause, "Prepare the plan network and the levelling as two networks")
    text = options.pairs.strip()
    best = _count_of_best(text)
    wanted = known if text == "all" or best or not known else _named_references(text, known)
    count = min(best, len(wanted)) if best else len(wanted)
    _require_printable(adjustment, count, options)
    ranked = rank(adjustment, wanted)[:count]
    if network.datum and known and set(network.datum) <= set(adjustment.fixed_points):
        require_reference(adjustment, network.datum, "datum")
        return network.datum, ranked
    return (ranked[0].points if ranked else ()), ranked

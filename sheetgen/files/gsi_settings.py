"""The settings that a total station records with each reading, set against the baseline's.

The instrument has applied them to the readings already, so a setting that changed passes for a movement
unless the prism or the weather changed with it. A baseline keeps them in `Observation.raw`, beside its
readings, and so they reach its packs. A table keeps them in the columns of `SETTING_COLUMNS`.
"""

import re
from dataclasses import replace
from statistics import fmean

from sheetgen.files.gsi_words import Block
from sheetgen.files.remarks import Remarks
from sheetgen.network.model import Identity, Network, Observation
from sheetgen.notices import Notice

PRISM = "prism_constant_mm"
PPM = "ppm"
COMPENSATOR = "compensator"  # 1 for on, 0 for off
CORRECTION = "direction_correction"  # 1 for on, 0 for off
FROM_WORD_32 = "from_word_32"  # 1 where a horizontal distance is the instrument's, 0 where it is slope·sin z
WORD_32_EXCESS = "word_32_excess_mm"  # over slope·sin z, or 0 where rounding explains it
# Half the tenth of a millimetre to which displacements are judged.
NEGLIGIBLE_MM = 0.05

# The catalogue words each in its sections [gsi_setting] and [gsi_consequence].
_COMPARED = (PRISM, PPM, COMPENSATOR, CORRECTION, FROM_WORD_32)
# A plain heading such as "ppm" may mean a correction that is still due, so it stays an unknown column.
SETTING_COLUMNS = {
    "applied_prism_mm": PRISM,
    "applied_ppm": PPM,
    "compensator_on": COMPENSATOR,
    "direction_correction_on": CORRECTION,
    "from_word_32": FROM_WORD_32,
}


def distance_settings(block: Block) -> dict[str, float]:
    """Word 51 is whole ppm and mm. Words 58 (m) and 59 (ppm) have four decimals if they have no unit."""
    settings = {}
    if "51" in block.words:
        word = block.words["51"]
        if both := re.fullmatch(r" *(\d+) *([+-]) *(\d+)", word.data, re.ASCII):
            settings = {PPM: float(word.sign + both[1]), PRISM: float(both[2] + both[3])}
            block.used.add("51")
    for index, key, scale in (("58", PRISM, 1000), ("59", PPM, 1)):
        if index in block.words and block.words[index].data.isdecimal():
            unit = block.words[index].unit
            if unit in ".068" or (key == PRISM and unit in "17"):
                last_digit = 1e-4 if unit == "." else block.last_digit_m(index)
                settings[key] = round((block.count(index) or 0) * last_digit * scale, 4)
    return settings


def angle_settings(block: Block, index: str) -> dict[str, float]:
    if index not in block.words:
        return {}
    word = block.words[index]
    settings = {}
    if word.automatic_index in ("0", "1", "3"):
        settings[COMPENSATOR] = float(word.automatic_index != "0")
    if index == "21" and word.input_mode in ("2", "3"):
        settings[CORRECTION] = float(word.input_mode == "2")
    return settings


def with_earlier_prisms(network: Network, earlier: Network) -> Network:
    """A new baseline that records no prism constant was taken to have the old baseline's, and so keeps it."""
    prisms_mm = {each.identity: each.raw[PRISM] for each in earlier.observations if PRISM in each.raw}
    observations = tuple(
        replace(each, raw={PRISM: prisms_mm[each.identity]} | each.raw)
        if each.identity in prisms_mm
        else each
        for each in network.observations
    )
    return replace(network, observations=observations)


def _shown(key: str, value: float) -> Notice:
    if key in (PRISM, PPM):
        return Notice("phrase.gsi_amount", amount=round(value, 2) + 0.0, unit="mm" if key == PRISM else "ppm")
    off = Notice("phrase.gsi_from_slope" if key == FROM_WORD_32 else "phrase.gsi_off")
    on = Notice("phrase.gsi_from_word_32" if key == FROM_WORD_32 else "phrase.gsi_on")
    return {0.0: off, 1.0: on}.get(value, Notice("phrase.gsi_partly", state=on))


def _matters(key: str, change: float, observation: Observation) -> bool:
    if key == PPM:
        return abs(change) * (observation.value or 0.0) / 1000 >= NEGLIGIBLE_MM
    return abs(change) >= NEGLIGIBLE_MM


def _warn_of(sights_by_text: dict[Notice, list[Observation]], remarks: Remarks) -> None:
    for text, observations in sights_by_text.items():
        sights = list(dict.fromkeys(each.sight for each in observations))
        remarks.warn(
            Notice("phrase.for_sights", sights=sights, notice=text), *(each.place for each in observations)
        )


def with_mean_settings(
    means: list[Observation], readings: list[Observation], remarks: Remarks
) -> list[Observation]:
    """Each mean with the mean of its readings' settings, and a warning where those differ."""
    groups: dict[Identity, list[Observation]] = {}
    for each in readings:
        groups.setdefault(each.identity, []).append(each)
    mixed: dict[Notice, list[Observation]] = {}
    completed = []
    for mean in means:
        if mean.traits.is_trigonometric:  # its raw readings are no settings
            completed.append(mean)
            continue
        recorded = {}
        group = groups[mean.identity]
        for key in dict.fromkeys(key for each in group for key in each.raw):
            values = [each.raw[key] for each in group if key in each.raw]
            recorded[key] = round(fmean(values), 4)
            if key in _COMPARED and _matters(key, max(values) - min(values), mean):
                text = Notice(
                    "warning.gsi_mixed_setting",
                    setting=key,
                    least=_shown(key, min(values)),
                    most=_shown(key, max(values)),
                )
                mixed.setdefault(text, []).extend(group)
        completed.append(replace(mean, raw=mean.raw | recorded))
    _warn_of(mixed, remarks)
    return completed


def compare_with_baseline(network: Network, observations: list[Observation], remarks: Remarks) -> None:
    baseline = {each.identity: each for each in network.observations}
    changed: dict[Notice, list[Observation]] = {}
    for now in observations:
        reverse = now.identity._replace(station=now.target, target=now.station)
        either_way = now.traits.is_distance and now.traits.reversed_sign is not None
        before = baseline.get(now.identity) or (baseline.get(reverse) if either_way else None)
        if before is None:
            continue
        for key in (key for key in _COMPARED if key in now.raw):
            shown = _shown(key, now.raw[key])
            if key in before.raw:
                if _matters(key, now.raw[key] - before.raw[key], now):
                    text = Notice(
                        "warning.gsi_changed_setting",
                        setting=key,
                        now=shown,
                        before=_shown(key, before.raw[key]),
                    )
                    changed.setdefault(text, []).append(now)
            elif key == PRISM and now.raw[key]:
                text = Notice("warning.gsi_new_prism_constant", setting=key, now=shown)
                changed.setdefault(text, []).append(now)
            elif key == PPM and now.raw[key]:
                remarks.note(Notice("note.gsi_scale_applied", setting=key), now.place)
        if before.raw.get(PRISM) and PRISM not in now.raw:
            text = Notice("warning.gsi_no_prism_constant", before=_shown(PRISM, before.raw[PRISM]))
            changed.setdefault(text, []).append(now)
        turned_negative = (now.instrument_height_m or 0.0) < 0 < (before.instrument_height_m or 0.0)
        if now.traits.is_sloping and turned_negative:
            text = Notice("warning.gsi_negative_height")
            changed.setdefault(text, []).append(now)
        if now.raw.get(WORD_32_EXCESS) and FROM_WORD_32 not in before.raw:
            text = Notice("warning.gsi_word_32_differs", excess_mm=now.raw[WORD_32_EXCESS])
            changed.setdefault(text, []).append(now)
    _warn_of(changed, remarks)

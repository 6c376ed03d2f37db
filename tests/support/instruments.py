"""M5 and JobXML files, written from exact geometry. They share no code with sheetgen."""

from statistics import fmean

from tests.support.survey import observe


def m5_record(kind, information, *blocks, error=" "):
    """A block is (type, value, unit), or None."""
    texts = [
        f"{each[0]:<2} {each[1]:>14} {each[2]:<4}" if each else " " * 22 for each in (*blocks, *[None] * 3)
    ]
    return f"For M5|Adr     1|{kind:<3} {information:<27}|{'|'.join(texts[:3])}|{error}\r\n"


def dini(script):
    """A level's file, with its own heights and sums. The script's words are

    start:N:POINT, cont:N, end, text:WORDS, = to close a set-up, and b, f or z:POINT:STAFF in mm.
    A leading # strikes a record out, and a point of - has no name. Every sight is 20 m long.
    """
    records, lines, number = [], {}, ""

    def point(name, *blocks, code="", kind="KD1"):
        records.append(
            m5_record(
                kind, f"{name.strip('-'):>8}{code:<5}{'03:16:181' * (not code):>10}{number:>4}", *blocks
            )
        )

    def metres(kind, value):
        return kind, f"{value:.5f}", "m"

    for word in script.split():
        action, *parts = word.lstrip("#").split(":")
        if action in ("start", "cont"):
            number = parts[0]
            records.append(m5_record("TO", f"{action.title() + '-Line':<19}BF  {number:>4}"))
        if action == "start":
            lines[number] = {"at": parts[1], "z": 100.0, "count": 0, "b": [], "f": []}
            point(parts[1], None, None, metres("Z", 100))
        line = lines[number]
        if action == "text":
            records.append(m5_record("TO", f"{parts[0].replace('_', ' '):<23}{number:>4}"))
        elif action in ("b", "f", "z"):
            staff_m = float(parts[1]) / 1000
            blocks = [metres(f"R{action}", staff_m), ("HD", "20.000", "m")]
            if word.startswith("#"):
                point(parts[0], *blocks, code="#####")
                continue
            if action == "z":
                blocks.append(metres("Z", line["horizon"] - staff_m))
            else:
                line[action].append(staff_m)
            if action == "b":
                line["horizon"] = line["z"] + fmean(line["b"])
            if action == "f":
                line["at"] = parts[0]
            point(parts[0], *blocks)
        elif action == "=":
            line |= {"z": line["horizon"] - fmean(line["f"]), "count": line["count"] + 1, "b": [], "f": []}
            point(line["at"], None, None, metres("Z", line["z"]))
        elif action == "end":
            point(line["at"], metres("Sh", line["z"] - 100))
            sums = [(kind, f"{20 * line['count']:.2f}", "m") for kind in ("Db", "Df")]
            point(line["at"], *sums, metres("Z", line["z"]), code=f"{line['count']:>5}", kind="KD2")
            records.append(m5_record("TO", f"{'End-Line':<23}{number:>4}"))
    return "".join(records)


def pointings(points, station, shifts, circle_gon=0.0, instrument_m=0.25):
    """(target, face, direction, zenith, slope) in gon and m, with errors of collimation and index."""
    at = {
        name: [m + mm / 1000 for m, mm in zip(point[:3], shifts.get(name, (0, 0, 0)), strict=True)]
        for name, point in points.items()
    }
    targets = [name for name in points if name != station]
    for face, order in ((1, targets), (2, targets[::-1])):
        for target in order:
            row = {
                "station": station,
                "target": target,
                "instrument_height": instrument_m,
                "target_height": 0.1,
            }
            direction, zenith, slope = (
                observe(row | {"kind": kind}, at) for kind in ("direction", "zenith", "slope")
            )
            if face == 1:
                yield target, 1, (direction + circle_gon + 0.002) % 400, zenith + 0.001, slope
            else:
                yield target, 2, (direction + circle_gon + 199.998) % 400, 400.001 - zenith, slope


def m5_angle(gon, unit):
    if unit.lower() != "dms":
        return f"{gon * {'gon': 1, 'deg': 0.9, 'mil': 16}[unit]:.7f}"
    minutes, thousandths = divmod(round(gon * 3_240_000), 60_000)
    return f"{minutes // 60}.{minutes % 60:02d}{thousandths:05d}"


def m3(points, stations, shifts, unit="gon", prism_m=-0.018):
    """A total station's M5 file, with two sets on different parts of the circle."""
    records = []
    for station in stations:
        north, east, up = (f"{value:.3f}" for value in points[station][:3])
        records += [
            m5_record("TI", "KN STAT"),
            m5_record("PI1", f"{'S':>11}{station:>16}", ("Y", east, "m"), ("X", north, "m"), ("Z", up, "m")),
            m5_record("TI", "INPUT", ("th", "0.100", "m"), ("ih", "0.250", "m"), ("PC", prism_m, "m")),
        ]
        for circle_gon in (0, 100):
            for target, _, direction, zenith, slope in pointings(points, station, shifts, circle_gon):
                angles = [
                    (kind, m5_angle(gon, unit), unit) for kind, gon in (("Hz", direction), ("V1", zenith))
                ]
                records.append(m5_record("PI1", f"{target:>27}", ("SD", f"{slope:.6f}", "m"), *angles))
    return "".join(records)


def gsi_setup(points, station, shifts, marking="coordinates", **how):
    """A total station's GSI-16 blocks, with the station marked in one of the ways that the format has."""
    height = ("88..16", round(how.get("instrument_m", 0.25) * 1e4))
    place = [("84..10", round(points[station][1] * 1000)), ("85..10", round(points[station][0] * 1000))]
    first, in_each = {
        "coordinates": ([("110001", station), *place, height], []),
        "code": ([("410001", 2), ("42....", station), height], []),
        "word 16": ([("16....", station), height], []),
        "word 16 in each": ([], [("16....", station), height]),
        "coordinates in each": ([], [*place, height]),
    }[marking]
    blocks = [first] if first else []
    for target, _, direction, zenith, slope in pointings(points, station, shifts, **how):
        read = {"21.322": direction, "22.322": zenith, "31..08": slope}
        words = [(head, round(value * 1e5)) for head, value in read.items()]
        blocks.append([("110002", target), *words, ("87..10", 100), *in_each])
    return "".join(
        "*" + "".join(f"{head}+{str(data).zfill(16)} " for head, data in words) + "\r\n" for words in blocks
    )


def element(name, identifier="", day="", **children):
    attributes = f' ID="{identifier}" TimeStamp="{day}T10:00:00"' if identifier else ""
    return f"<{name}{attributes}>{''.join(f'<{k}>{v}</{k}>' for k, v in children.items())}</{name}>\n"


def job_setup(points, station, shifts, day, name="", ppm=12.0, is_due="true", **how):
    """The first target carries a prism of another constant than the rest."""
    name = name or f"{station}{day}"
    records = [
        element("AtmosphereRecord", f"a{name}", day, PPM=ppm, ApplyPPMToRawDistances=is_due),
        element(
            "StationRecord",
            f"s{name}",
            day,
            StationName=station,
            TheodoliteHeight=how.get("instrument_m", 0.25),
            AtmosphereID=f"a{name}",
            StationType="StationSetup",
        ),
        *(
            element("TargetRecord", f"t{mm}{name}", day, PrismConstant=-mm / 1000, TargetHeight=0.1)
            for mm in (30, 35)
        ),
    ]
    sights = list(pointings(points, station, shifts, **how))
    for count, (target, face, direction, zenith, slope) in enumerate(sights):
        prism_mm = 35 if target == sights[0][0] else 30
        read_m = (slope + prism_mm / 1000) / (1 + ppm / 1e6 if is_due == "true" else 1)
        circle = f"<HorizontalCircle>{direction * 0.9:.9f}</HorizontalCircle><Face>Face{face}</Face>"
        circle += (
            f"<VerticalCircle>{zenith * 0.9:.9f}</VerticalCircle><EDMDistance>{read_m:.7f}</EDMDistance>"
        )
        records.append(
            element(
                "PointRecord",
                f"p{count}{name}",
                day,
                Name=target,
                Method="DirectReading",
                Deleted="false",
                Circle=circle,
                StationID=f"s{name}",
                TargetID=f"t{prism_mm}{name}",
            )
        )
    return "".join(records)


def job(*records):
    book = f"<FieldBook>\n{''.join(records)}</FieldBook>"
    return f'<?xml version="1.0"?>\n<JOBFile version="5.3">{book}</JOBFile>\n'

"""Feed the readers damaged files. Each must be read or refused: no other error, and no hang.

Run from the project's root: python -m benchmarks.fuzzing [COUNT]. It needs LibreOffice.
"""

import faulthandler
import io
import random
import re
import subprocess
import sys
import tempfile
import time
import traceback
import zipfile
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from tests.io import awkward, layouts, test_once_read, test_plan_forms
from tfp_core import InputError, ReadOptions
from tfp_core.io import (
    Ambiguous,
    Upload,
    layout_of,
    read_flows,
    read_history,
    read_plan,
    read_ranges,
    read_study,
    read_table,
    samples,
)

# A file before it is damaged, and its reader.
Sound = tuple[bytes, Callable[..., object]]
BATCH, SECONDS_FOR_A_BATCH = 500, 120
PIECES = [
    *(piece.encode() for piece in ',;\t"\n\r→↓\\/:=%-(). 0'),
    *(
        word.encode()
        for word in (
            "Total",
            "1.097",
            "99/33",
            "2:48",
            "1e999",
            "2025-02-30",
            "AK",
            "空车",
            "per year",
            "id",
            "-132",
            "unit",
        )
    ),
    *(word.encode() for word in (" and beyond", " except ", "all others", "及其以远", "除外", " кроме ", "1100-1299")),
    *(b"\xff", b"\x00", b"", b"\n\n", b"9" * 400),
]
OPTIONS: list[dict[str, Any]] = [
    {},
    {},
    {},
    {"swap": True, "amounts_per": "month"},
    {"one_car_per_row": True},
    {"keep": "year=mean"},
]
OPTIONS += [{"add": "Loaded+Empties+cars"}, {"speed": 50, "time_unit": "minutes"}, {"sheet": "*", "slash": "first"}]
OPTIONS += [{"running_totals": True}, {"hidden_rows": "skip", "sheet": "struck"}, {"amounts_per": "3"}]
AWKWARD = [*awkward.QUIET.values(), awkward.by_goods("all"), awkward.styled_xlsx(), awkward.styled_xls()]


def as_bytes(table: Any) -> bytes:
    return table if isinstance(table, bytes) else layouts.as_csv(table)


def mutated(data: bytes, rng: random.Random) -> bytes:
    parts = re.split(rb"([,;\t\n<>\"])", data)
    for _ in range(rng.choice([1, 1, 2, 3, 8])):
        # Headers and titles steer the most code.
        at, kind = int(len(parts) * rng.random() ** 3), rng.random()
        if kind < 0.5:
            parts[at] = rng.choice(PIECES) if kind < 0.3 else rng.choice(parts)
        elif kind < 0.7:
            parts[at] += rng.choice(PIECES)
        elif kind < 0.85:
            parts[at : at + rng.choice([1, 2, 7, 40, 9999])] = [b""]
        else:
            parts[at:at] = parts[at : at + rng.choice([2, 8, 40])]
    return b"".join(parts)


def damaged(data: bytes, rng: random.Random) -> bytes:
    """A workbook is mostly damaged inside its archive, so that the damage gets past the checksums."""
    if data.startswith(b"\xd0\xcf") or (data.startswith(b"PK") and rng.random() < 0.1):
        flipped = bytearray(data)
        for _ in range(rng.choice([1, 2, 8])):
            flipped[rng.randrange(4, len(data))] = rng.randrange(256)
        return bytes(flipped)
    if not data.startswith(b"PK"):
        return mutated(data, rng)
    old, buffer = zipfile.ZipFile(io.BytesIO(data)), io.BytesIO()
    victim = rng.choice(
        [name for name in old.namelist() if re.search(r"sheet\d|Strings|(workbook|content).xml|csv$", name)]
    )
    with zipfile.ZipFile(buffer, "w") as new:
        for name in old.namelist():
            part = old.read(name)
            if name == victim and rng.random() < 0.7 and (texts := list(re.finditer(rb"(?<=>)[^<]+(?=<)", part))):
                text = rng.choice(texts[:60])
                part = (
                    part[: text.start()]
                    + rng.choice([*PIECES, *(other[0] for other in texts[:20])])
                    + part[text.end() :]
                )
            elif name == victim:
                part = mutated(part, rng)
            new.writestr(name, part)
    return buffer.getvalue()


def answered(read: Callable[..., object], answers: dict[str, Any], rng: random.Random) -> None:
    """Questions get any of their answers, so that the code behind them is reached too."""
    try:
        read(options=ReadOptions(**answers))
    except Ambiguous as question:
        if question.option in answers or question.option == "columns":
            raise
        answered(read, answers | {question.option: rng.choice(list(question.choices) or [50])}, rng)


def other_formats() -> list[bytes]:
    """Workbooks of flows as LibreOffice saves them in .ods and .xls."""
    written = (
        write(random.Random(seed))[0] for seed in range(20) for write in (layouts.random_rows, layouts.random_matrix)
    )
    with tempfile.TemporaryDirectory() as folder:
        for number, data in enumerate(data for data in written if data.startswith(b"PK")):
            Path(folder, f"{number}.xlsx").write_bytes(data)
        for ending in ("ods", "xls"):
            command = ["soffice", "--headless", "--convert-to", ending, *Path(folder).glob("*.xlsx")]
            subprocess.run(command, cwd=folder, check=True, capture_output=True)
        return [file.read_bytes() for file in sorted(Path(folder).iterdir()) if file.suffix != ".xlsx"]


def plans(rng: random.Random) -> list[Sound]:
    """Today's plan as a routing table, in some of the forms that railways write, and with ranges of codes."""
    routing = b"station,destination,next,route\nAK,ZZ,ZZ,AK-XA-ZZ\nAK,XA,XA,\nXA,HD,ZZ,\n"
    *as_text, as_sheet = rng.sample(list(test_plan_forms.FORMS.values()), 5)
    files = [routing, *(layouts.as_csv(rows, rng.choice(",;\t")) for rows in as_text), layouts.as_xlsx({"1": as_sheet})]
    read = partial(read_plan, stations=layouts.NAMES, network=layouts.CASE.network, detours=rng.random() < 0.5)
    coded = test_plan_forms.tables_with_ranges_of_codes()
    by_codes = partial(read, network=test_once_read.read(coded).value.case.network)
    return [*((data, read) for data in files), (coded["baseline"], by_codes)]


def batch(others: list[bytes], seed: int) -> Counter[str]:
    faulthandler.dump_traceback_later(SECONDS_FOR_A_BATCH, exit=True)
    rng, names, sample = random.Random(seed), layouts.CASE.railway.directory, samples()["china8"]
    with zipfile.ZipFile(zipped := io.BytesIO(), "w") as archive:
        for file in sample.iterdir():
            archive.write(file, f"case/{file.name}")
    files: list[Sound] = [
        (layouts.random_rows(rng)[0], partial(read_flows, stations=names)),
        (layouts.random_matrix(rng)[0], partial(read_flows, stations=names)),
        (layouts.random_history(rng)[0], partial(read_history, stations=names)),
        (layouts.as_csv(layouts.matrix(layouts.FLOWS / 1000, cell=float)), partial(read_ranges, stations=names)),
        (rng.choice(others), partial(read_flows, stations=names)),
        (rng.choice(others), partial(read_flows, stations=names)),
        *((as_bytes(each), partial(read_flows, stations=names)) for each in rng.sample(AWKWARD, 6)),
        *((as_bytes(each), partial(read_history, stations=names)) for each in rng.sample(awkward.HISTORIES, 3)),
        (zipped.getvalue(), read_study),
        *plans(rng),
        *(
            ((sample / f"{table}.csv").read_bytes(), partial(read_table, table=table))
            for table in ("stations", "sections")
        ),
    ]
    outcomes = Counter[str]()
    for _ in range(BATCH):
        data, read = rng.choice(files)
        upload, outcome = Upload("file", damaged(data, rng)), "refused"
        try:
            with suppress(InputError):
                if rng.random() < 0.1:
                    layout_of([upload])
                answered(partial(read, upload), dict(rng.choice(OPTIONS)), rng)
                outcome = "read"
        except Exception as error:
            frame = [f for f in traceback.extract_tb(error.__traceback__) if "tfp_core" in f.filename][-1]
            outcome = f"CRASH {type(error).__name__} in {frame.name}, line {frame.lineno}: {frame.line}"
        outcomes[outcome] += 1
    faulthandler.cancel_dump_traceback_later()
    return outcomes


def main() -> None:
    count, started = int(sys.argv[1]) if sys.argv[1:] else 100_000, time.perf_counter()
    with ProcessPoolExecutor() as pool:
        outcomes = sum(pool.map(partial(batch, other_formats()), range(count // BATCH)), Counter[str]())
    for outcome, times in outcomes.most_common():
        print(f"{times:7,} {outcome}")
    print(f"in {time.perf_counter() - started:.0f} s")
    sys.exit(any(outcome.startswith("CRASH") for outcome in outcomes))


if __name__ == "__main__":
    main()

"""Time and memory of whole commands on files near the size limit. Needs Linux.

python benchmarks/reading.py
"""

import gzip
import os
import random
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from itertools import chain, count, repeat
from pathlib import Path

SIZE = 60_000_000
ROWS = 800_000


def words() -> Iterator[str]:
    chooser = random.Random(0)
    known = ["".join(chooser.choices("abcdefghijklmnopqrstuvwxyz", k=5)) for _ in range(1000)]
    return (" ".join(chooser.choices(known, k=8)) + "\n" for _ in count())


def filled(lines: Iterable[str]) -> Iterator[str]:
    size = 0
    for line in lines:
        if (size := size + len(line)) > SIZE:
            return
        yield line


def rows(separator: str = " ") -> Iterator[str]:
    for k in range(ROWS):
        value = 1 / (k - 10.5 - 0.25j)
        yield separator.join([str(k), f"{value.real:.24e}", f"{value.imag:.24e}"]) + "\n"


def json_text() -> Iterator[str]:
    yield '{"format": "exactpade/1", "samples": ['
    yield from filled(repeat("[1.5, 2.5]," * 1000))
    yield "0]}"


def cases() -> Iterator[tuple[str, Iterable[str], list[str]]]:
    """Yield a file's name, its content, and the command that reads it."""
    in_range = ["poles", "--range", "0:30"]
    yield "blank.dat", filled(repeat("\n" * 1000)), ["poles"]
    yield "comments.dat", filled(repeat("#\n" * 1000)), ["poles"]
    yield "words.dat", filled(words()), ["poles"]
    yield "table.json", json_text(), ["poles"]
    yield "numbers.json", json_text(), ["verify"]
    yield "rows.dat", rows(), ["poles"]
    yield "rows.dat", rows(), in_range
    yield "rows.csv.gz", rows(","), in_range
    yield "rows.s1p", chain(["# Hz S RI R 50\n"], rows()), in_range


def measure(path: Path, command: list[str]) -> str:
    arguments = [sys.executable, "-m", "exactpade", *command, str(path)]
    child = subprocess.Popen(arguments, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
    message = child.stderr.read().decode().replace(str(path), path.name)
    usage = os.wait4(child.pid, 0)[2]
    seconds, megabytes = usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024
    outcome = " ".join(message.split())[:70] or "read"
    return f"{seconds:5.1f} s {megabytes:5.0f} MB  {outcome}"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for name, content, command in cases():
            path = Path(folder, name)
            with gzip.open(path, "wt", 1) if name.endswith(".gz") else open(path, "w") as file:
                file.writelines(content)
            print(f"{name:15} {' '.join(command):19} {measure(path, command)}", flush=True)
            path.unlink()


if __name__ == "__main__":
    main()

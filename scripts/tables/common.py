"""Writes the reference tables that the Rust tests read."""

from collections.abc import Iterable
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def write(crate: str, name: str, header: str, rows: Iterable[Iterable[float]]) -> None:
    """Writes one table, with each number's shortest exact spelling."""
    write_lines(crate, name, header, [numbers(row) for row in rows])


def numbers(row: Iterable[float]) -> str:
    return " ".join(repr(float(number)) for number in row)


def table_path(crate: str, name: str) -> Path:
    return ROOT / "crates" / crate / "tests" / "data" / f"{name}.txt"


def write_lines(crate: str, name: str, header: str, lines: list[str]) -> None:
    path = table_path(crate, name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join([f"# {header}", *lines, ""]), encoding="utf-8")

"""The one error that bad input raises."""

from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path


class InputError(Exception):
    """Input that cannot be used: which file, where in it, what is wrong and how to mend it."""

    def __init__(self, file: Path | str, place: str | None, problem: str, cure: str) -> None:
        super().__init__(file, place, problem, cure)
        self.file, self.place, self.problem, self.cure = file, place, problem, cure

    def __str__(self) -> str:
        where = f"{self.file}, {self.place}" if self.place else str(self.file)
        return f"{where}: {self.problem.rstrip('.')}. {self.cure}"


def suggest(name: str, known: Iterable[str]) -> str:
    """A cure for an unknown name: the nearest known one, or else the choice."""
    choices = sorted(known)
    if nearest := get_close_matches(name, choices, n=1, cutoff=0.5):
        return f"Did you mean '{nearest[0]}'?"
    if not choices:
        return "Remove it."
    return f"Use one of: {', '.join(choices[:30])}{', …' if len(choices) > 30 else ''}."

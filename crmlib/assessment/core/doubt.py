"""A reason why a risk may differ from its estimate, and what that does to a verdict."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

FIRM, PROVISIONAL = "firm", "provisional"
#: The doubts about sampling error. They are weighed apart from those about the inputs.
INTERVAL, RAISED_INTERVAL = "interval-crosses-tls", "interval-with-lost-flights"
LOW_INTERVAL = "interval-reaches-below-tls"
INTERVALS = INTERVAL, RAISED_INTERVAL, LOW_INTERVAL


@dataclass(frozen=True)
class Doubt:
    """`risks` has each risk that it bears on, as that would be if the doubt went against us.

    They are None where it cannot be bounded. Such a doubt counts only if it is `material`, and no
    doubt counts once the edition gives it an `answer`. One that could clear a breach has, in
    `at_best`, how low that risk could be.
    """

    code: str
    sentence: str
    cure: str
    risks: dict[str, float | None]
    material: bool = False
    answer: str | None = None
    at_best: dict[str, float] = field(default_factory=dict)

    @property
    def title(self) -> str:
        """The code as a phrase: 'lost rows'."""
        capitals = {"tls", "lld", "lle", "rnp"}
        return " ".join(w.upper() if w in capitals else w for w in self.code.split("-"))

    @property
    def cure_in_words(self) -> str:
        """The cure, less the edition's keys that it names in brackets."""
        return re.sub(r" \('[^)]*'\)", "", self.cure)


def deciding(doubts: Sequence[Doubt], part: str, together: float, tls: float) -> Doubt | None:
    """The doubt that most keeps a risk below its target from being firm, or None if it is firm.

    `together` is the risk if every bounded doubt about the inputs went against us at once.
    """
    open_ = [doubt for doubt in doubts if part in doubt.risks and not doubt.answer]
    interval = next((doubt for doubt in open_ if doubt.code in INTERVALS), None)
    bounded = [doubt for doubt in open_ if doubt.code not in INTERVALS and doubt.risks[part]]
    gravest = max(bounded, key=lambda doubt: doubt.risks[part] or 0, default=None)
    material = next((doubt for doubt in open_ if doubt.material), None)
    return material or (gravest if together > tls else None) or interval


def clearing(doubts: Sequence[Doubt], part: str) -> Doubt | None:
    """The doubt that keeps a risk above its target from being firm, or None if it is firm."""
    return next((doubt for doubt in doubts if part in doubt.at_best and not doubt.answer), None)

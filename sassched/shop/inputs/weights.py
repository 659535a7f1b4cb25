"""A lot's weight against a plant's priority, which usually counts the other way."""

import re

RANK_WARNING = (
    "a larger weight is more urgent. If priority 1 is the most urgent, "
    "map the priorities to weights under [values.lot.weight] in sassched.toml"
)
_WEIGHT = re.compile(r"weight|gewicht|poids|pondér|peso|penalty|가중치|重み|权重|權重", re.IGNORECASE)


def names_a_weight(heading: str) -> bool:
    """Whether the heading says that its numbers are weights. Any other may be over ranks."""
    return _WEIGHT.search(heading) is not None

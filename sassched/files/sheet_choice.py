"""The sheets that `--sheet` asks for."""

from collections.abc import Sequence

from sassched.files.remarks import Remarks, listed
from sassched.files.sheet import quoted


class SheetChoice:
    """Picks the wanted sheets from each workbook, and remembers which of them were never found."""

    def __init__(self, wanted: Sequence[str]) -> None:
        self.wanted = list(dict.fromkeys(wanted))
        self._found: set[str] = set()
        self._seen: list[str] = []

    def among(self, file: str, visible: Sequence[str], hidden: Sequence[str], remarks: Remarks) -> list[str]:
        """The workbook's sheets that are wanted: by name in any case, or else by their number from 1."""
        names = [*visible, *hidden]
        self._seen += names
        spellings = {str(number): name for number, name in enumerate(visible, 1)}
        spellings |= {name.strip().casefold(): name for name in names}
        chosen = {}
        for given in self.wanted:
            if name := given if given in names else spellings.get(given.strip().casefold()):
                chosen[name] = given
                self._found.add(given)
        if skipped := [name for name in names if name not in chosen]:
            remarks.note(file, f"skipped the sheets {listed(skipped)}, which --sheet does not name")
        return list(chosen)

    def check(self, remarks: Remarks) -> None:
        """Report each wanted sheet that no workbook had."""
        there = f"The sheets are {listed(self._seen, 30)}" if self._seen else "No workbook was read"
        for given in self.wanted:
            if given not in self._found:
                remarks.fault("--sheet", f"there is no sheet {quoted(given)}. {there}.")

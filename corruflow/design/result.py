"""What `reduce`, `rate` and `size` return."""

from dataclasses import dataclass
from pathlib import Path

from corruflow.design import printing, saving
from corruflow.design.answer import Answer
from corruflow.design.display import Units


@dataclass(frozen=True, kw_only=True, eq=False)
class Result(Answer):
    """What `rate`, `size` and `reduce` return: an `Answer` that can be printed and saved.

    Examples:
        ::

            result = corruflow.size("studies/exchangers/sizing.yaml")
            print(result)
            result.write_plot("trade-off.html")
    """

    def __str__(self) -> str:
        return self.as_text()

    def as_text(self, *, units: Units = "si") -> str:
        """The datasheet that the command prints.

        Args:
            units: "si" for kW, kPa and °C, or "us" for Btu/h, psi and °F.
        """
        return printing.as_text(self, units)

    def write_report(self, path: str | Path, *, units: Units = "si") -> None:
        """Write the datasheet as one offline HTML page, with temperatures and the laws' ranges.

        Args:
            path: A name that ends in .html. An earlier datasheet is replaced, but no other file.
            units: As for `as_text`.

        Raises:
            InputError: The path is another file's.
        """
        saving.write_report(self, Path(path), units)

    def write_plot(self, path: str | Path) -> None:
        """Write the graphs of the table as one offline HTML page.

        Args:
            path: A name that ends in .html. An earlier plot is replaced, but no other file.

        Raises:
            InputError: There is nothing to plot, or the path is another file's.
        """
        saving.write_plot(self, Path(path))

    def write_table(self, path: str | Path) -> None:
        """Write the whole table as CSV, in the units that end its columns' names.

        Args:
            path: A name that ends in .csv. A table with the same columns is replaced, but no
                other file.

        Raises:
            InputError: There is no table, or the path is another file's.
        """
        saving.write_table(self, Path(path))

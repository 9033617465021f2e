"""The sweep's CSV, which is also how it resumes."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from time import monotonic

from sharewheel.moves_csv.csv_file import read_csv, write_csv
from sharewheel.sweep.jobs import SweepJob
from sharewheel.sweep.rows import ANSWERED, COLUMNS, REQUIRED, Row
from world.errors import StorageError, log
from world.files.storage import require_name


class SweepTable:
    """The rows at `path`, if it exists, and the `jobs` by their keys.

    Rows that the file has from other sweeps stay in it.
    """

    def __init__(self, path: Path, jobs: Sequence[SweepJob]):
        require_name(path, ".csv")
        lines = read_csv(path, REQUIRED) if path.exists() else ()
        read = ({column: line.text(column) for column in COLUMNS} for line in lines)
        self.path, self._rows = path, {row["job"]: row for row in read}
        self.jobs = {job.key: job for job in jobs}
        self._rows |= {row["job"]: row | self.jobs[row["job"]].asked() for row in self.rows}

    @property
    def rows(self) -> list[Row]:
        """Those of this sweep's jobs, in their order."""
        return [self._rows[key] for key in self.jobs if key in self._rows]

    def waiting(self) -> list[SweepJob]:
        """The jobs with no answer yet, failed ones among them."""
        answered = {row["job"] for row in self.rows if row["status"] in ANSWERED}
        return [job for key, job in self.jobs.items() if key not in answered]

    def fill(self, results: Iterable[Row], advance: Callable[[int], None]) -> None:
        """Take rows as they come, and tell `advance` how many have come.

        It saves after every job, unless saving would then take over a tenth of the time.
        Someone may have the file open in Excel for a while, and the sweep goes on meanwhile.
        """
        due = 0.0
        try:
            for done, row in enumerate(results, 1):
                self._rows[row["job"]] = row
                advance(done)
                if (started := monotonic()) >= due:
                    try:
                        self._save(self.path)
                    except StorageError as error:
                        log.warning(f"{error} The sweep goes on, and tries again.")
                    rest = 9 * (monotonic() - started) if len(self._rows) > 1000 else 0
                    due = monotonic() + rest
        finally:
            self._save_somewhere()

    def _save_somewhere(self) -> None:
        try:
            self._save(self.path)
        except StorageError as error:
            spare = self.path.with_suffix(".unsaved.csv")
            self._save(spare)
            raise StorageError(f"{error} Meanwhile all rows are in {spare}.") from None

    def _save(self, path: Path) -> None:
        others = [row for key, row in self._rows.items() if key not in self.jobs]
        write_csv(path, COLUMNS, [*others, *self.rows])

"""What is too large to read. Each is checked before the memory is spent, wherever the format allows it."""

from ...errors import InputError

MAX_BYTES = 512 * 2**20
MAX_VALUES = 20_000_000
"""In a text file or a workbook, where each has to be parsed."""
MAX_VALUES_IN_ALL = 50_000_000
MAX_CELLS = 200_000_000
MAX_SERIES = 100_000
MAX_STEPS = 100_000


def check_bytes(size: int, state: str = "") -> None:
    if size > MAX_BYTES:
        raise InputError(f"It is over the limit of {MAX_BYTES // 2**20} MB a file{state}. Split it into smaller files.")


def check_unpacked(size: int) -> None:
    check_bytes(size, ", once unpacked")


def check_values(count: float) -> None:
    if count > MAX_VALUES:
        raise InputError(
            f"There are more values than the limit of {MAX_VALUES:,} in a text file or workbook. "
            "Split it, save it as Parquet, or keep fewer series or years."
        )


def check_all_values(count: int) -> None:
    if count > MAX_VALUES_IN_ALL:
        raise InputError(f"There are more values than the limit of {MAX_VALUES_IN_ALL:,}. Keep fewer series or years.")


def check_extent(rows: int, columns: int, most: int = MAX_CELLS) -> None:
    if rows * columns > most:
        raise InputError(
            f"The table reaches over {rows:,} rows and {columns:,} columns, beyond the limit of {most:,} cells. "
            "Delete any stray cell far from the prices, or keep fewer series or years."
        )


def check_series(count: int) -> None:
    if count > MAX_SERIES:
        raise InputError(
            f"There are {count:,} series, over the limit of {MAX_SERIES:,}. "
            "Keep fewer, or say which columns name a series with --key-columns."
        )

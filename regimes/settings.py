"""The choices that, with the fields, decide a map of states."""

from dataclasses import dataclass

from wind.errors import InputError

# Beyond this the page cannot show the states, nor a station's record fill them.
MOST_STATES = 100


@dataclass(frozen=True)
class MapSettings:
    """The map's size and seed, and the number of training steps in each start."""

    rows: int = 3
    cols: int = 4
    seed: int = 0
    iterations: int = 1_500
    remove_seasonal_cycle: bool = False

    def __post_init__(self) -> None:
        if min(self.rows, self.cols) < 1 or not 2 <= self.states <= MOST_STATES:
            raise InputError(
                f"A map of {self.rows} × {self.cols} cannot be made",
                f"Choose --rows and --cols that give 2 to {MOST_STATES} states",
                field="rows",
            )
        if not 0 <= self.seed < 2**31:
            raise InputError("The seed must lie between 0 and 2,147,483,647", field="seed")
        if self.iterations < 1:
            raise InputError("The number of iterations must be at least 1", field="iterations")

    @property
    def states(self) -> int:
        """The number of states."""
        return self.rows * self.cols

"""The four roles. The kit calls one method at a time, except `describe`, and never twice for one frame."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence

from .description import Description
from .frames import Cell, Frame, Herald, MemoryCommands, Run, Swap, SwapOutcome


class CannotRun(Exception):
    """Raise it in `open` to refuse a run. The controller shows the message and stops."""


class InstrumentError(Exception):
    """Raise it in a frame that the instrument refused. The controller gets the code, and the run goes on.

    Any other exception means that the device's state is unknown: it goes safe, and the controller empties all devices.
    """

    def __init__(self, message: str, code: str | int = "") -> None:
        super().__init__(message)
        self.code = str(code)


class Device(ABC):
    """What every role does."""

    @abstractmethod
    def describe(self) -> Description:
        """Gives identity and calibration. It changes nothing, and may be called from any thread."""

    def open(self, run: Run) -> None:
        """Empties the device and sets it up for a run."""

    def go_safe(self) -> None:
        """The controller has gone: turns every output off. The run may still resume with a later frame."""


class PhotonSource(Device):
    """The photon source of one or more links."""

    @abstractmethod
    def fire(self, frame: Frame) -> int:
        """Fires one pulse in each slot, stops, and returns how many it fired. Late and empty frames never get here."""


class HeraldingDetector(Device):
    """The heralding detector of one or more links."""

    @abstractmethod
    def gate(self, frame: Frame) -> Iterable[Herald]:
        """Gives the heralds that have arrived by the frame's end, each link's in order of slot.

        The kit drops those for which no cell is armed.
        """


class BsmUnit(Device):
    """The Bell-state measurement unit."""

    @abstractmethod
    def measure(self, frame: Frame, swaps: Sequence[Swap]) -> Iterable[SwapOutcome]:
        """Measures each swap's two qubits at the frame's start, and gives one outcome for each, in order."""


class Memory(Device):
    """The quantum memory: a row of cells for each link."""

    @abstractmethod
    def update(self, frame: Frame, commands: MemoryCommands) -> None:
        """Carries out the commands, before the frame's swaps. The kit has refused discards with a stale name."""

    @abstractmethod
    def arm(self, frame: Frame, cells: Sequence[Cell]) -> None:
        """Queues cells for link pairs, after the frame's swaps. A link's n-th herald lands in its n-th armed cell."""

    def take_dead_cells(self) -> Iterable[Cell]:
        """Gives the cells that have died since the last call. The controller does not arm them again."""
        return ()

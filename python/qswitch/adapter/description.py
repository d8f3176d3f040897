"""What a device says of itself. Where it leaves a value None, the scenario's applies."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real


def _make_whole(owner: object, *names: str) -> None:
    """Takes 1e3 or a NumPy number for an int, as physicists write them."""
    for name in names:
        value = getattr(owner, name)
        if value is not None:
            if not isinstance(value, Real) or not float(value).is_integer():
                raise ValueError(f"{type(owner).__name__}.{name} must be a whole number, not {value!r}")
            object.__setattr__(owner, name, round(value))


@dataclass(frozen=True)
class Link:
    """What a device knows of one link, counted from 0. Each value is read from the role named above it."""

    link: int
    # Memory. A time of math.inf means no decay.
    cells: int | None = None
    t2_ns: float | None = None
    t1_ns: float | None = None
    node_t2_ns: float | None = None
    node_t1_ns: float | None = None
    # Source: the attempts that one pulse makes, and a link pair's fidelity at birth.
    modes: int | None = None
    fidelity: float | None = None
    # Detector: the chances that an attempt makes a pair and that a failed one is heralded, and the herald's delay.
    p: float | None = None
    dark_count: float | None = None
    delay_ns: int | None = None

    def __post_init__(self) -> None:
        _make_whole(self, "link", "cells", "modes", "delay_ns")


@dataclass(frozen=True)
class BsmCalibration:
    """The chance `q` that a swap succeeds, with `pairs` giving it for the pairs of links where it differs."""

    q: float
    fidelity: float = 1.0
    swaps_per_slot: int | None = None
    pairs: Mapping[tuple[int, int], float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        _make_whole(self, "swaps_per_slot")


@dataclass(frozen=True)
class Description:
    """A device's identity, limits and calibration. It must not change during a run."""

    name: str
    emulated: bool = False
    """True only if no command can reach a physical instrument."""
    slot_ns: int | None = None
    """The only slot length that the device can run, if it has one."""
    links: Sequence[Link] = ()
    """The links that the device can play. Empty means any link, with no calibration."""
    bsm: BsmCalibration | None = None

    def __post_init__(self) -> None:
        _make_whole(self, "slot_ns")

"""A photon source in Python. Put your driver's calls where the comments are, and then remove `emulated=True`."""

from qswitch.adapter import CannotRun, Description, Frame, PhotonSource, Run, serve


class Laser(PhotonSource):
    pulses = 0

    def describe(self) -> Description:
        return Description("Example laser", emulated=True)

    def open(self, run: Run) -> None:
        if run.slot_ns < 100:
            raise CannotRun("The laser needs slots of 100 ns or more.")
        # Set the pulse period to run.slot_ns.
        self.pulses = 0

    def fire(self, frame: Frame) -> int:
        # Fire a burst of frame.slots pulses. If the instrument refuses, raise InstrumentError(message, code).
        self.pulses += frame.slots
        return frame.slots

    def go_safe(self) -> None:
        # Turn the output off.
        print(f"Output off after {self.pulses} pulses.", flush=True)


if __name__ == "__main__":
    serve(Laser())

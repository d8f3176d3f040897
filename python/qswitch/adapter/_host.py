"""Which controller is obeyed, and when a run is resumed or the devices are emptied."""

import threading
from collections.abc import Iterable, Iterator, Mapping

import grpc

from qswitch.hardware.v1 import run_pb2

from ._errors import ErrorReporter, log, summary
from ._run import HostedRun, Stream
from ._runner import go_safe
from ._wire import Role, StreamEnd, decode_runs, require
from .devices import CannotRun, Device
from .frames import Run


class Host:
    """The devices' end of the contract."""

    def __init__(self, devices: Iterable[Device], errors: ErrorReporter) -> None:
        self._errors = errors
        self.devices: dict[Role, Device] = {}
        for device in devices:
            roles = [role for role in Role if isinstance(device, role.kind)]
            if not roles or any(role in self.devices for role in roles):
                raise ValueError(f"{device!r} must be an instance of a role's class, and the only one of that role.")
            self.devices.update(dict.fromkeys(roles, device))
        if not self.devices:
            raise ValueError("An adapter needs at least one device.")
        self._opening = threading.Lock()
        self._election_id = 0
        self._run: HostedRun | None = None
        self._closed = False

    def serve(
        self, role: Role, requests: Iterator[run_pb2.RunRequest], context: grpc.ServicerContext
    ) -> Iterator[run_pb2.RunResponse]:
        """One Run call. However it ends, its reader notices and the device goes safe."""
        stream = Stream(role)
        try:
            first = next(requests, run_pb2.RunRequest())
            require(first.HasField("open"), "the first message must be OpenRun")
            run = self._open(stream, first.open)
            threading.Thread(target=_read_frames, args=(run, stream, requests), daemon=True).start()
            while not isinstance(response := stream.outbox.get(), StreamEnd):
                yield response
            raise response
        except StreamEnd as end:
            context.set_code(end.code)
            context.set_details(str(end))

    def close(self) -> None:
        with self._opening:
            self._closed = True
            if self._run is not None:
                self._run.end(StreamEnd(grpc.StatusCode.UNAVAILABLE, "the device is shutting down"))

    def _open(self, stream: Stream, message: run_pb2.OpenRun) -> HostedRun:
        runs = decode_runs(message)
        require(stream.role in runs, f"parts does not name this stream's role, the {stream.role.field}")
        for role in runs.keys() - self.devices.keys():
            raise StreamEnd(grpc.StatusCode.UNIMPLEMENTED, f"this host has no {role.field}")

        with self._opening:
            if self._closed:
                raise StreamEnd(grpc.StatusCode.UNAVAILABLE, "the device is shutting down")
            if message.election_id < self._election_id:
                raise _superseded(self._election_id)
            run = self._run
            # A try that the controller has given up can still arrive, after the one that replaced it.
            if run is not None and run.run.run_id == message.run_id and run.run.generation > message.generation:
                raise StreamEnd(grpc.StatusCode.UNAVAILABLE, "the run is in a later generation")
            if run is not None and not run.ended.is_set() and message.election_id > self._election_id:
                run.end_streams(_superseded(message.election_id))
            self._election_id = message.election_id
            if run is not None and (run.run.run_id, run.run.generation) != (message.run_id, message.generation):
                run.end(StreamEnd(grpc.StatusCode.DATA_LOSS, "the device was emptied for another run"))
            if run is None or run.ended.is_set():
                run = self._run = self._open_devices(runs, message.outcomes_may_span_frames)
            run.attach(stream)
            return run

    def _open_devices(self, runs: Mapping[Role, Run], outcomes_may_span_frames: bool) -> HostedRun:
        try:
            for role, run in runs.items():
                self.devices[role].open(run)
            playing = {role: self.devices[role] for role in runs}
            return HostedRun(playing, next(iter(runs.values())), outcomes_may_span_frames, self._errors)
        except Exception as error:
            go_safe(self.devices, runs, self._errors)
            if isinstance(error, CannotRun):
                raise StreamEnd(grpc.StatusCode.FAILED_PRECONDITION, str(error)) from error
            # An instrument that did not answer may do so at the next try.
            self._errors.report(error, "A device could not open the run.")
            raise StreamEnd(grpc.StatusCode.UNAVAILABLE, summary(error)) from error


def _superseded(election_id: int) -> StreamEnd:
    return StreamEnd(grpc.StatusCode.ABORTED, f"a newer controller has taken over (election id {election_id})")


def _read_frames(run: HostedRun, stream: Stream, requests: Iterator[run_pb2.RunRequest]) -> None:
    try:
        for request in requests:
            require(request.HasField("frame"), "every message after OpenRun must be a frame")
            run.submit(stream, request.frame)
        stream.outbox.put(StreamEnd(grpc.StatusCode.OK, ""))
    except StreamEnd as end:
        stream.outbox.put(end)
    except grpc.RpcError:
        log.info("The %s has lost its controller.", stream.role.field)
    finally:
        run.detach(stream)

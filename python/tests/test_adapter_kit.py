"""The kit against the real controller and check: the program that QSWITCH names, or `qswitch` on the PATH."""

import queue
import signal
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import grpc
import pytest
from qswitch.adapter import (
    AdapterServer,
    BellState,
    CannotRun,
    Description,
    Frame,
    Herald,
    InstrumentError,
    Run,
)
from qswitch.hardware.v1 import devices_pb2_grpc, frame_pb2, run_pb2
from rig import LOOPBACK, PATIENCE, QSWITCH, SHORT_RUN, Rig, json_of, qswitch

# The contract promises this, so it is the one wait that is not just patience.
GO_SAFE_SECONDS = 10


def test_all_four_roles_keep_every_rule() -> None:
    with AdapterServer(Rig(emulated=True), listen=LOOPBACK) as server:
        check = json_of("adapter", "check", server.url, "--json")
    assert [role["role"] for role in check["roles"]] == ["memory", "source", "detector", "bsm"]
    # A computer that is too busy to time the unit leaves that rule out.
    assert {rule["rule"] for rule in check["rules"] if rule["verdict"] != "passed"} <= {"duration"}
    assert {"fusion", "purification", "hand-overs"} <= {rule["rule"] for rule in check["rules"]}


def test_a_server_with_stock_options_fails_the_two_rules_that_need_others(monkeypatch):
    monkeypatch.setattr("qswitch.adapter._server._OPTIONS", {})
    with AdapterServer(Rig(), listen=LOOPBACK) as server:
        done = qswitch("adapter", "check", server.url)
    assert done.returncode == 1
    assert "2 failed (large-message, pings)" in done.stdout and "too_many_pings" in done.stdout


def test_the_check_stops_at_the_first_exception_and_shows_it_once(caplog):
    class Buggy(Rig):
        def measure(self, frame, swaps):
            self.swaps += 1
            raise KeyError("shutter")

    rig = Buggy(emulated=True)
    with AdapterServer(rig, listen=LOOPBACK) as server:
        done = qswitch("adapter", "check", server.url)
    assert (done.returncode, rig.swaps, caplog.text.count("Traceback")) == (1, 1, 1)
    assert done.stdout.count("KeyError: 'shutter'") == 1 and "To fix it" not in done.stdout


def test_the_devices_count_what_the_controller_counts() -> None:
    rig = Rig()
    with AdapterServer(rig, listen=LOOPBACK) as server:
        result = json_of(*SHORT_RUN, "--hardware", server.url)
    assert rig.pulses == 500
    assert rig.binds == result["link_pairs"]["generated"]
    assert rig.swaps == result["swaps"]["attempted"] == result["swaps"]["succeeded"]
    assert rig.hand_overs == result["requests"]["delivered"] > 0
    assert (result["scenario"]["memory"]["cells"], result["fidelity"]["mean"]) == (12, None)


def test_a_unit_purifies_and_fuses_for_the_controller_and_the_memory_hears_of_each_ghz_state():
    class Counting(Rig):
        rounds = fusions = ghz_states = 0

        def purify(self, frame, rounds):
            self.rounds += len(rounds)
            return super().purify(frame, rounds)

        def fuse(self, frame, fusions):
            self.fusions += len(fusions)
            return super().fuse(frame, fusions)

        def update_ghz(self, frame, hand_overs, drops):
            self.ghz_states += len(hand_overs)

    rig = Counting()
    work = ["purification.rounds=1", "link.fidelity=0.9", "workload.groups=[{among: [1, 2, 3], rate: 0.05}]"]
    with AdapterServer(rig, listen=LOOPBACK) as server:
        result = json_of(*SHORT_RUN, "--hardware", server.url, *(f"--set={setting}" for setting in work))
    assert rig.fusions == result["ghz"]["attempted"] and rig.ghz_states == result["ghz"]["delivered"] > 0
    assert rig.rounds >= 3 * rig.fusions


@pytest.mark.parametrize(
    "abilities, work, refusal",
    [
        ({"largest_fusion": 3}, "purification.rounds=1", "does not state that it can purify"),
        ({"largest_fusion": 3}, "purification.rounds=auto", "does not state that it can purify"),
        ({}, "workload.groups=[{among: [1, 2, 3], rate: 0.01}]", "does not state that it can make GHZ states"),
        ({"largest_fusion": 3}, "workload.groups=[{among: [1, 2, 3, 4], rate: 0.01}]", "at most 3 nodes"),
    ],
)
def test_work_that_the_unit_does_not_offer_is_refused_by_name(abilities, work, refusal):
    rig = Rig()
    rig.describe = lambda: Description("Rig", **abilities)
    with AdapterServer(rig, listen=LOOPBACK) as server:
        done = qswitch(*SHORT_RUN, "--hardware", server.url, "--set", work)
    assert (done.returncode, rig.pulses) == (2, 0) and refusal in done.stderr


def test_an_instruments_error_reaches_the_result_with_its_code() -> None:
    class Jamming(Rig):
        def fire(self, frame: Frame) -> int:
            if frame.number == 3:
                raise InstrumentError("The shutter is jammed.", -221)
            return super().fire(frame)

    rig = Jamming()
    with AdapterServer(rig, listen=LOOPBACK) as server:
        warning, *_ = json_of(*SHORT_RUN, "--set", f"hardware.source={server.url}")["warnings"]
    assert "-221" in warning and "jammed" in warning
    assert rig.pulses == 495


def test_a_refused_run_fires_nothing() -> None:
    class Refusing(Rig):
        def open(self, run: Run) -> None:
            raise CannotRun("The laser is cold.")

    rig = Refusing()
    with AdapterServer(rig, listen=LOOPBACK) as server:
        done = qswitch(*SHORT_RUN, "--set", f"hardware.source={server.url}")
    assert (done.returncode, rig.pulses) == (1, 0)
    assert "The laser is cold" in done.stderr


def test_a_bug_makes_the_device_safe_and_is_logged(caplog: pytest.LogCaptureFixture) -> None:
    class Buggy(Rig):
        def fire(self, frame: Frame) -> int:
            if frame.number == 3:
                raise KeyError("shutter")
            return frame.slots

        def go_safe(self) -> None:
            log.append(caplog.text)

        def open(self, run: Run) -> None:
            log.append(f"generation {run.generation}")

    log: list[str] = []
    with AdapterServer(Buggy(), listen=LOOPBACK) as server:
        result = json_of(*SHORT_RUN, "--set", f"hardware.source={server.url}")
    assert "KeyError: 'shutter'" in log[1] and "generation 1" in log[2:]
    assert any("lost its state" in warning for warning in result["warnings"])


def test_a_run_that_loses_every_frame_fails_and_names_the_cause() -> None:
    class CountingFromOne(Rig):
        def gate(self, frame: Frame) -> Iterator[Herald]:
            yield Herald(5, frame.start_slot, BellState.PHI_PLUS)

    with AdapterServer(CountingFromOne(), listen=LOOPBACK) as server:
        done = qswitch("run", "--set", "run.slots=3", "--set", f"hardware.detector={server.url}")
    assert done.returncode == 1
    assert f"the detector at {server.url}: ValueError: gate heralded link 5, but the links are 0 to 4" in done.stderr
    assert "Links count from 0, not from 1" in done.stderr


@pytest.mark.parametrize("method", ["describe", "open", "fire"])
def test_an_exception_is_passed_on_and_logged_once(method, caplog):
    bug, heard = KeyError("shutter"), []

    def fail(*_):
        raise bug

    rig = Rig()
    setattr(rig, method, fail)
    with AdapterServer(rig, listen=LOOPBACK, on_error=heard.append) as server:
        done = qswitch("run", "--set", "run.slots=3", "--set", f"hardware.source={server.url}")
    assert done.returncode == 1 and "KeyError: 'shutter'" in done.stderr
    assert server.error is bug and set(heard) == {bug}
    assert caplog.text.count("Traceback") == 1


def test_the_kit_imports_without_numpy_or_pandas():
    script = "import sys; sys.modules.update(numpy=None, pandas=None); from qswitch.adapter import *"
    subprocess.run([sys.executable, "-c", script], cwd=Path(__file__).parents[1], check=True, timeout=PATIENCE)


def test_bell_states_equal_the_constants_of_the_protos():
    constants = {name: number for name, number in frame_pb2.BellState.items() if number}
    assert {f"BELL_STATE_{state.name}": state for state in BellState} == constants


def test_a_whole_float_counts_as_an_int() -> None:
    thousand: Any = 1e3
    assert repr(Description("Bench", slot_ns=thousand).slot_ns) == "1000"
    with pytest.raises(ValueError, match="Description.slot_ns must be a whole number"):
        Description("Bench", slot_ns=thousand + 0.5)


@pytest.mark.parametrize("blow", [signal.SIGKILL, signal.SIGSTOP], ids=["killed", "frozen"])
def test_the_source_goes_safe_without_its_controller(blow: signal.Signals) -> None:
    rig = Rig()
    with AdapterServer(rig, listen=LOOPBACK) as server:
        endless = [QSWITCH, "run", "--set", f"hardware.source={server.url}", "--set", "run.slots=1e10"]
        with subprocess.Popen(endless) as controller:
            try:
                assert rig.firing.wait(PATIENCE)
                controller.send_signal(blow)
                assert rig.stopped.wait(GO_SAFE_SECONDS)
            finally:
                controller.kill()


def test_a_late_try_at_an_earlier_generation_leaves_the_run_as_it_is():
    def opening(generation):
        source = run_pb2.Part(role=run_pb2.ROLE_SOURCE, links=[0, 1])
        run = {"run_id": "r", "link_count": 2, "slot_ns": 1000, "frame_slots": 1, "parts": [source]}
        return run_pb2.RunRequest(open=run_pb2.OpenRun(generation=generation, **run))

    with AdapterServer(Rig(), listen=LOOPBACK) as server:
        with grpc.insecure_channel(server.url.removeprefix("http://"), [("grpc.enable_http_proxy", 0)]) as channel:
            source, requests = devices_pb2_grpc.PhotonSourceStub(channel), queue.Queue()
            current = source.Run(iter(requests.get, None), timeout=PATIENCE)
            requests.put(opening(1))
            assert next(current).HasField("opened")
            with pytest.raises(grpc.RpcError) as refusal:
                next(source.Run(iter([opening(0)]), timeout=PATIENCE))
            requests.put(run_pb2.RunRequest(frame=frame_pb2.FrameCommands(slots=1, source={})))
            assert next(current).HasField("report")
            requests.put(None)
    assert refusal.value.code() == grpc.StatusCode.UNAVAILABLE


def test_health_is_told_in_the_standard_messages() -> None:
    with AdapterServer(Rig(), listen=LOOPBACK) as server:
        with grpc.insecure_channel(server.url.removeprefix("http://"), [("grpc.enable_http_proxy", 0)]) as channel:
            # An empty request asks after the whole server, and field 1 set to 1 is SERVING.
            assert channel.unary_unary("/grpc.health.v1.Health/Check")(b"", timeout=PATIENCE) == b"\x08\x01"

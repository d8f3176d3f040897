# flake8: noqa
from qswitch.hardware.v1 import run_pb2 as _run_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor
FAULT_KIND_CLOCK_UNLOCK: FaultKind
FAULT_KIND_DARK_COUNTS: FaultKind
FAULT_KIND_DEAD_CELL: FaultKind
FAULT_KIND_DOUBLED_REPORT: FaultKind
FAULT_KIND_DRIFT: FaultKind
FAULT_KIND_FREEZE: FaultKind
FAULT_KIND_LATE_REPORT: FaultKind
FAULT_KIND_LINK_DOWN: FaultKind
FAULT_KIND_LOST_REPORT: FaultKind
FAULT_KIND_RESTART: FaultKind
FAULT_KIND_UNSPECIFIED: FaultKind

class ClearFaultsRequest(_message.Message):
    __slots__ = []
    def __init__(self) -> None: ...

class ClearFaultsResponse(_message.Message):
    __slots__ = []
    def __init__(self) -> None: ...

class Fault(_message.Message):
    __slots__ = ["at_ns", "cell", "dark_count", "device", "duration_ns", "kind", "node", "p", "q", "ramp_ns", "rate", "t2_ns", "until_ns"]
    AT_NS_FIELD_NUMBER: _ClassVar[int]
    CELL_FIELD_NUMBER: _ClassVar[int]
    DARK_COUNT_FIELD_NUMBER: _ClassVar[int]
    DEVICE_FIELD_NUMBER: _ClassVar[int]
    DURATION_NS_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    NODE_FIELD_NUMBER: _ClassVar[int]
    P_FIELD_NUMBER: _ClassVar[int]
    Q_FIELD_NUMBER: _ClassVar[int]
    RAMP_NS_FIELD_NUMBER: _ClassVar[int]
    RATE_FIELD_NUMBER: _ClassVar[int]
    T2_NS_FIELD_NUMBER: _ClassVar[int]
    UNTIL_NS_FIELD_NUMBER: _ClassVar[int]
    at_ns: int
    cell: int
    dark_count: float
    device: _run_pb2.Role
    duration_ns: int
    kind: FaultKind
    node: str
    p: float
    q: float
    ramp_ns: int
    rate: float
    t2_ns: float
    until_ns: int
    def __init__(self, kind: _Optional[_Union[FaultKind, str]] = ..., at_ns: _Optional[int] = ..., rate: _Optional[float] = ..., until_ns: _Optional[int] = ..., duration_ns: _Optional[int] = ..., node: _Optional[str] = ..., cell: _Optional[int] = ..., device: _Optional[_Union[_run_pb2.Role, str]] = ..., p: _Optional[float] = ..., q: _Optional[float] = ..., t2_ns: _Optional[float] = ..., ramp_ns: _Optional[int] = ..., dark_count: _Optional[float] = ...) -> None: ...

class InjectFaultRequest(_message.Message):
    __slots__ = ["fault"]
    FAULT_FIELD_NUMBER: _ClassVar[int]
    fault: Fault
    def __init__(self, fault: _Optional[_Union[Fault, _Mapping]] = ...) -> None: ...

class InjectFaultResponse(_message.Message):
    __slots__ = []
    def __init__(self) -> None: ...

class ListFaultsRequest(_message.Message):
    __slots__ = ["run_id"]
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    def __init__(self, run_id: _Optional[str] = ...) -> None: ...

class ListFaultsResponse(_message.Message):
    __slots__ = ["count", "faults"]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    FAULTS_FIELD_NUMBER: _ClassVar[int]
    count: int
    faults: _containers.RepeatedCompositeFieldContainer[Fault]
    def __init__(self, faults: _Optional[_Iterable[_Union[Fault, _Mapping]]] = ..., count: _Optional[int] = ...) -> None: ...

class FaultKind(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

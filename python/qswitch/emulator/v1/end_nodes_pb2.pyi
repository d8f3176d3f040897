# flake8: noqa
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

BASIS_UNSPECIFIED: Basis
BASIS_X: Basis
BASIS_Y: Basis
BASIS_Z: Basis
DESCRIPTOR: _descriptor.FileDescriptor

class MeasureRequest(_message.Message):
    __slots__ = ["measurements"]
    MEASUREMENTS_FIELD_NUMBER: _ClassVar[int]
    measurements: _containers.RepeatedCompositeFieldContainer[Measurement]
    def __init__(self, measurements: _Optional[_Iterable[_Union[Measurement, _Mapping]]] = ...) -> None: ...

class MeasureResponse(_message.Message):
    __slots__ = ["outcomes"]
    OUTCOMES_FIELD_NUMBER: _ClassVar[int]
    outcomes: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, outcomes: _Optional[_Iterable[int]] = ...) -> None: ...

class Measurement(_message.Message):
    __slots__ = ["basis", "birth_slot", "link", "pair_id", "time_ns"]
    BASIS_FIELD_NUMBER: _ClassVar[int]
    BIRTH_SLOT_FIELD_NUMBER: _ClassVar[int]
    LINK_FIELD_NUMBER: _ClassVar[int]
    PAIR_ID_FIELD_NUMBER: _ClassVar[int]
    TIME_NS_FIELD_NUMBER: _ClassVar[int]
    basis: Basis
    birth_slot: int
    link: int
    pair_id: int
    time_ns: int
    def __init__(self, pair_id: _Optional[int] = ..., link: _Optional[int] = ..., birth_slot: _Optional[int] = ..., basis: _Optional[_Union[Basis, str]] = ..., time_ns: _Optional[int] = ...) -> None: ...

class Basis(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

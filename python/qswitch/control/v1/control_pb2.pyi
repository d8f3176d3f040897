# flake8: noqa
from qswitch.control.v1 import control_requests_pb2 as _control_requests_pb2
from qswitch.control.v1 import control_status_pb2 as _control_status_pb2
from google.protobuf import descriptor as _descriptor
from typing import ClassVar as _ClassVar

DESCRIPTOR: _descriptor.FileDescriptor

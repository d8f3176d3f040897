"""A whole switch for your own tests: start it, step it, break it, and read the truth.

For pytest, put `pytest_plugins = ["qswitch.testing.fixtures"]` in your conftest.py.
"""

from ._switch import PairTruth, SwitchWaitError, TestSwitch

__all__ = ["PairTruth", "SwitchWaitError", "TestSwitch"]

"""QSwitchControl from Python. `qswitch.adapter` connects an instrument to a switch."""

__version__ = "0.1.0"

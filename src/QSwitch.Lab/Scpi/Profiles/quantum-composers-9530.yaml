# A Quantum Composers 9530 pulse generator: a burst of its system timer, T0, for each frame.
# The commands, ranges and error codes agree with QMI's driver for the 9530, which has no gate mode; that command is
# from other public drivers of this maker's generators. No physical instrument has been tried.
name: Quantum Composers 9530
port: 2101
line_end: crlf
identity: ["953"]
acknowledgement: ok
errors:
  - {code: "?1", meaning: the prefix is wrong}
  - {code: "?2", meaning: a keyword is missing}
  - {code: "?3", meaning: a keyword is unknown}
  - {code: "?4", meaning: a parameter is missing}
  - {code: "?5", meaning: a parameter is not allowed}
  - {code: "?6", meaning: this is only a query}
  - {code: "?7", meaning: this cannot be queried}
  - {code: "?8", meaning: the instrument's present state does not allow it}
channels: 8
ranges:
  shortest_period: 50ns
  shortest_width: 10ns
  lowest_level: 2V
  highest_level: 20V
  longest_burst: 1000000
commands:
  setup:
    - ":PULSE0:TRIG:MOD DIS"
    - ":PULSE0:GATE:MODE DIS"
    - ":PULSE0:MOD BURS"
    - ":PULSE0:PER {period}"
    - ":PULSE{channel}:CMOD NORM"
    - ":PULSE{channel}:POL NORM"
    - ":PULSE{channel}:DEL 0"
    - ":PULSE{channel}:WIDT {width}"
    - ":PULSE{channel}:OUTP:MODE ADJ"
    - ":PULSE{channel}:OUTP:AMPL {level}"
  count: [":PULSE0:STAT 0", ":PULSE0:BCO {count}"]
  output_on: [":PULSE{channel}:STAT 1"]
  # With the trigger disabled, starting T0 starts one burst.
  fire: [":PULSE0:STAT 0", ":PULSE0:STAT 1"]
  output_off: [":PULSE0:STAT 0", ":PULSE{channel}:STAT 0"]

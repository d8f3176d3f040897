# One channel of a Keysight 33500 drives the laser that all five links share.
profile: keysight-33500
# Put the instrument's address here.
address: 127.0.0.1:5025
outputs:
  - {channel: 1, nodes: [1, 2, 3, 4, 5]}
pulse:
  width: 100ns
  level: 1V
limits:
  level: 1.5V
  duty: 10%

# Two channels of a Quantum Composers 9530, each driving the laser of some of the links.
profile: quantum-composers-9530
# Put the instrument's address here.
address: 127.0.0.1:2101
outputs:
  - {channel: 1, nodes: [1, 2, 3]}
  - {channel: 2, nodes: [4, 5]}
pulse:
  width: 50ns
  level: 4V
limits:
  level: 5V
  duty: 10%

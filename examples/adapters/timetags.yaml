# A herald in two rounds: one click early and one late. The same detector twice gives psi-plus, and one each psi-minus.
slot: 10us
input: clicks.csv
heralds:
  - {node: 1, bell_state: psi-plus, clicks: [{channel: 0, from: 1us, width: 50ns}, {channel: 0, from: 2us, width: 50ns}]}
  - {node: 1, bell_state: psi-plus, clicks: [{channel: 1, from: 1us, width: 50ns}, {channel: 1, from: 2us, width: 50ns}]}
  - {node: 1, bell_state: psi-minus, clicks: [{channel: 0, from: 1us, width: 50ns}, {channel: 1, from: 2us, width: 50ns}]}
  - {node: 1, bell_state: psi-minus, clicks: [{channel: 1, from: 1us, width: 50ns}, {channel: 0, from: 2us, width: 50ns}]}
links:
  - {node: 1, offset: 12ns, p: 0.35}

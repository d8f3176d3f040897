# A three-node switch on a bad day. The result lists the faults that happened.
switch:
  nodes: [alice, bob, carol]
  frame: 20
workload:
  rate: 0.1
run:
  slots: 100000
faults:
  - {kind: link-down, node: bob, at: 2ms, for: 500us}
  - {kind: drift, node: alice, p: 0.6, t2: 200us, at: 4ms, over: 20ms}
  - {kind: dark-counts, dark_count: 0.2, at: 6ms, for: 100us}
  - {kind: restart, device: memory, at: 8ms}
  - {kind: dead-cell, rate: 100/s}
  - {kind: late-report, rate: 100/s, for: 5ms}

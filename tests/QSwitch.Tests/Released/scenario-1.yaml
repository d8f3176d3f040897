# A scenario of the first release. Never change it.
switch: {nodes: [alice, bob, carol], slot: 2 µs, frame: 3, lead: 1}
link:
  length: [1km, 2.5 km, 300m]
  attenuation: 0.2 dB/km
  modes: 2
  fidelity: [0.97, 0.98, 0.99]
source: {efficiency: 0.9}
detector: {efficiency: 0.8, dark_count: 0.01}
memory: {cells: 64, t2: 1ms, t1: 3ms, node_t2: 2ms, node_t1: none}
bsm:
  q: 0.8
  fidelity: 0.99
  swaps_per_slot: 2
  pairs: [{between: [alice, bob], q: 0.5}]
scheduler:
  protocol: virtual-requests
  qubit_order: oldest
  when_full: block
  cutoff: 0.5 ms
  lookahead: true
  stock: 4
  alpha: 0.5
  queue_limit: 1000
workload:
  rates: [{between: [alice, carol], rate: 20000/s}, {between: [alice, bob], rate: 0.1}]
  arrivals: bursty
  burst_length: 20
  duty: 0.5
run: {slots: 3000, warmup: 300, seed: 7}
faults:
  - {kind: dark-counts, at: 1ms, dark_count: 0.1, for: 100us}

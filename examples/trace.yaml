# Three nodes whose requests come from a file. Alice and Bob ask for blocks of pairs, and Carol for one at a time.
switch:
  nodes: [alice, bob, carol]
link:
  p: [0.9, 0.6, 0.3]
memory:
  cells: 10
workload:
  trace: trace.csv
run:
  slots: 300

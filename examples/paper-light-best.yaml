# The hardware and traffic of paper-light.yaml, with a scheduler that beats the paper's table in both columns at once.
# A small stock hides failed swaps, and making room keeps the link pairs fresh.
switch:
  nodes: 5
  slot: 1us
link:
  p: 0.9
memory:
  cells: 100
  t2: 1ms
bsm:
  q: 0.9
scheduler:
  protocol: virtual-requests
  stock: 2
  qubit_order: youngest
  when_full: replace-oldest
  lookahead: true
workload:
  rate: 0.12
  spread: 0.5
run:
  slots: 1000000
  warmup: 20000
  seed: 1

# Jiang's Pitfall 1. The two packets leave at 10/3 and 13/3; with the rates
# exchanged they leave at 10/3 and 4. The line is empty before they come again.
name: pitfall-1
description: Two packets through two links, where the order of the links matters.
clock: continuous
queues:
  - {name: L1, rate: 3}
  - {name: L2, rate: 2}
flows:
  - name: pair
    path: [L1, L2]
    trace: {times: [0, 0], lengths: [4, 2], repeat: 10}

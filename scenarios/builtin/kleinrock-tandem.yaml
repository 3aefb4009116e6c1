# The tandem of Chen's study of end-to-end delay, at load 0.7. Kleinrock's
# independence assumption is "lengths: redrawn".
name: kleinrock-tandem
description: Two equal links in series; each packet keeps its exponential length.
clock: continuous
lengths: kept
queues:
  - {name: L1, rate: 1}
  - {name: L2, rate: 1}
flows:
  - name: through
    path: [L1, L2]
    interarrival: {dist: exponential, rate: 0.7}
    length: {dist: exponential, mean: 1}

# A token bucket lets at most burst + rate * t packets in during any time t, so
# network calculus gives a worst-case delay and backlog.
name: shaped-line
description: A flow shaped by a token bucket, through three links of unequal rates.
clock: continuous
queues:
  - {name: L1, rate: 2}
  - {name: L2, rate: 1}
  - {name: L3, rate: 1.5}
flows:
  - name: shaped
    path: [L1, L2, L3]
    interarrival: {dist: exponential, rate: 0.7}
    length: {dist: constant, value: 1}
    shaper: {rate: 0.8, burst: 5}

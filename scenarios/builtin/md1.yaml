# A packet's service takes its length divided by the queue's rate.
name: md1
description: One M/D/1 queue at load 0.9.
clock: continuous
queues:
  - {name: Q, rate: 1}
flows:
  - name: packets
    path: [Q]
    interarrival: {dist: exponential, rate: 0.9}
    length: {dist: constant, value: 1}

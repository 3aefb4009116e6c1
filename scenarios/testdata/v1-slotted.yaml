# Every slotted key of version 1. Later versions of sojourn must read this file
# the same way, so add to it but change nothing.
$schema: schema.json
version: 1
name: every-slotted-key
description: Not a sensible network.
clock: slotted
ties: random
queues:
  - {name: A, discipline: fifo}
  - {name: B, discipline: lifo, buffer: 5}
  - {name: C, discipline: ftg}
  - {name: D, discipline: ntg}
  - {name: E, discipline: priority}
flows:
  - {name: pmf, path: [A, B], batch: {dist: pmf, p: [0.875, 1/8]}}
  - {name: bernoulli, path: [E], priority: -1, batch: &small {dist: bernoulli, p: 0.05, size: 2}}
  - {name: merged, path: [E], priority: 2, batch: {<<: *small, size: 3}}
  - {name: binomial, path: [A], batch: {dist: binomial, n: 4, p: 0.025}}
  - {name: poisson, path: [A], batch: {dist: poisson, mean: 0.2}}
  - {name: ratio, path: [C], batch: {dist: geometric, ratio: 0.1, max: 4}}
  - {name: mean, path: [C], batch: {dist: geometric, mean: 0.25}}
  - name: markov
    path: [D]
    batch: {dist: markov, transitions: [[0.75, 0.25], [0.5, 0.5]], states: [{dist: poisson, mean: 0}, *small]}
  - {name: on-off, path: [D], batch: {dist: on-off, mean_on: 2, mean_off: 6, batch: *small}}
  - {name: file, path: [B], batch: {dist: trace, file: counts.txt, scale: 0.5}}
  - {name: counts, path: [B], batch: {dist: trace, counts: [0, 1]}}

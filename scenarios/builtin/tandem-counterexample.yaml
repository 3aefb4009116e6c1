# A counterexample to Theorem 1 of Gangadhar and Kadambi: while a burst holds class0
# up at Q1, Q2 drains, so its two waits are negatively correlated.
name: tandem-counterexample
description: A tandem whose total wait varies less than the sum of its parts.
clock: slotted
queues:
  - name: Q1
  - name: Q2
flows:
  - name: class0
    path: [Q1, Q2]
    batch: {dist: bernoulli, p: 0.3}
  - name: class1
    path: [Q1]
    batch: {dist: bernoulli, p: 0.0375, size: 8}
  - name: class2
    path: [Q2]
    batch: {dist: bernoulli, p: 0.6}

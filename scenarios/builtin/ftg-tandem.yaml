# Neely's Furthest-to-Go example. At load L the queues take in L, L/4, L/3 and L/2,
# split evenly over the queues at which a packet can leave.
name: ftg-tandem
description: Four Furthest-to-Go queues in a line, each at load 0.8.
clock: slotted
queues:
  - {name: Q1, discipline: ftg}
  - {name: Q2, discipline: ftg}
  - {name: Q3, discipline: ftg}
  - {name: Q4, discipline: ftg}
flows:
  - name: 1-to-1
    path: [Q1]
    batch: {dist: poisson, mean: 0.2}
  - name: 1-to-2
    path: [Q1, Q2]
    batch: {dist: poisson, mean: 0.2}
  - name: 1-to-3
    path: [Q1, Q2, Q3]
    batch: {dist: poisson, mean: 0.2}
  - name: 1-to-4
    path: [Q1, Q2, Q3, Q4]
    batch: {dist: poisson, mean: 0.2}
  - name: 2-to-2
    path: [Q2]
    batch: {dist: poisson, mean: 0.06666666666666667}
  - name: 2-to-3
    path: [Q2, Q3]
    batch: {dist: poisson, mean: 0.06666666666666667}
  - name: 2-to-4
    path: [Q2, Q3, Q4]
    batch: {dist: poisson, mean: 0.06666666666666667}
  - name: 3-to-3
    path: [Q3]
    batch: {dist: poisson, mean: 0.13333333333333333}
  - name: 3-to-4
    path: [Q3, Q4]
    batch: {dist: poisson, mean: 0.13333333333333333}
  - name: 4-to-4
    path: [Q4]
    batch: {dist: poisson, mean: 0.4}

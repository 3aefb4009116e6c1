# A tree as in Neely, Rohrs and Modiano: a and b feed c; c and d feed the head, e.
name: tree-poisson
description: A tree of five queues with Poisson input at each, at load 0.8.
clock: slotted
queues:
  - name: a
  - name: b
  - name: c
  - name: d
  - name: e
flows:
  - name: from-a
    path: [a, c, e]
    batch: &source {dist: poisson, mean: 0.16}
  - name: from-b
    path: [b, c, e]
    batch: *source
  - name: from-c
    path: [c, e]
    batch: *source
  - name: from-d
    path: [d, e]
    batch: *source
  - name: from-e
    path: [e]
    batch: *source

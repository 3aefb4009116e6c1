# A tree as in Neely, Rohrs and Modiano: a and b feed c; c and d feed the head, e.
# Each source is on for 16% of the time, and then sends one packet a slot.
name: tree-on-off
description: A tree of five queues with on-off input at each, at load 0.8.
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
    batch: &source {dist: on-off, mean_on: 4, mean_off: 21, batch: {dist: bernoulli, p: 1}}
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

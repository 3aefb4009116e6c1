# p lists the chances of 0, 1 and 2 packets in a slot.
name: tandem-three
description: Three queues, one flow through all and cross traffic at each, at load 0.6.
clock: slotted
queues:
  - name: Q1
  - name: Q2
  - name: Q3
flows:
  - name: class0
    path: [Q1, Q2, Q3]
    batch: &law {dist: pmf, p: [0.75, 0.2, 0.05]}
  - name: class1
    path: [Q1]
    batch: *law
  - name: class2
    path: [Q2]
    batch: *law
  - name: class3
    path: [Q3]
    batch: *law

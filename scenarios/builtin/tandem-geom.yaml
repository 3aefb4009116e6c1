# Table 4 of Gangadhar and Kadambi. Flows listed first win ties.
name: tandem-geom
description: Two queues, one flow through both and cross traffic at each, at load 0.85.
clock: slotted
queues:
  - name: Q1
  - name: Q2
flows:
  - name: class0
    path: [Q1, Q2]
    batch: &geom {dist: geometric, ratio: 0.29825, max: 10}
  - name: class1
    path: [Q1]
    batch: *geom
  - name: class2
    path: [Q2]
    batch: *geom

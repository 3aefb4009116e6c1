# Table 5 of Gangadhar and Kadambi. Their law Prob9by2 is printed to four decimals and sums
# to 0.9998; this is the nearest law with their mean 0.425002 and variance 1.31788.
name: tandem-prob9by2
description: The two-queue tandem with burstier batches, at load 0.85.
clock: slotted
queues:
  - name: Q1
  - name: Q2
flows:
  - name: class0
    path: [Q1, Q2]
    batch: &prob9by2
      dist: pmf
      p: [0.7827315, 0.12672893, 0.05172632, 0.01422369, 0.00672103, 0.00421834,
          0.00421561, 0.00301286, 0.00221007, 0.00200725, 0.0022044]
  - name: class1
    path: [Q1]
    batch: *prob9by2
  - name: class2
    path: [Q2]
    batch: *prob9by2

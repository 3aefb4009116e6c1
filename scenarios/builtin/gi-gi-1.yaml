# Gaps uniform on 1 to 9 and services uniform on 3 to 5, in whole numbers.
name: gi-gi-1
description: One GI/GI/1 queue with laws on a lattice, at load 0.8.
clock: continuous
queues:
  - {name: Q, rate: 1}
flows:
  - name: packets
    path: [Q]
    interarrival:
      dist: discrete
      values: [1, 2, 3, 4, 5, 6, 7, 8, 9]
      p: [1/9, 1/9, 1/9, 1/9, 1/9, 1/9, 1/9, 1/9, 1/9]
    length: {dist: discrete, values: [3, 4, 5], p: [1/3, 1/3, 1/3]}

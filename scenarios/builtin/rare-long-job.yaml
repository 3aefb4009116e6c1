# A short run sees no long job and looks precise, with a mean wait near 0.5.
# The true mean wait is about 56.
name: rare-long-job
description: One queue where one job in 10,000 takes 1,000 times as long.
clock: continuous
queues:
  - {name: Q, rate: 1}
flows:
  - name: jobs
    path: [Q]
    interarrival: {dist: exponential, rate: 0.5}
    length: {dist: discrete, values: [1, 1000], p: [0.9999, 0.0001]}

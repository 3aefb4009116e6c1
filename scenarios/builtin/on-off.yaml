# On and off periods are geometric, and their means are in slots.
name: on-off
description: One queue fed in bursts of two packets a slot, at load 2/3.
clock: slotted
queues:
  - name: Q
flows:
  - name: bursts
    path: [Q]
    batch:
      dist: on-off
      mean_on: 10
      mean_off: 20
      batch: {dist: bernoulli, p: 1, size: 2}

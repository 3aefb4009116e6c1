# Every continuous key of version 1. Later versions of sojourn must read this
# file the same way, so add to it but change nothing.
version: 1
name: every-continuous-key
clock: continuous
ties: listed
lengths: redrawn
nodes:
  - {name: West, longitude: -2.5, latitude: 51}
  - {name: East, longitude: 14, latitude: 52.25}
queues:
  - {name: link, rate: 10Mbps, propagation: 0.3ms, buffer: 100, from: West, to: East}
  - {name: server, service: {dist: erlang, k: 3, mean: 50us}}
flows:
  - name: a
    path: [link, server]
    interarrival: {dist: exponential, rate: 250pps}
    length: {dist: constant, value: 186B}
    shaper: {rate: 200/s, burst: 5}
  - name: b
    path: [link]
    interarrival: {dist: uniform, min: 0, max: 0.1s}
    length: {dist: discrete, values: [64B, 12kbit], p: [0.75, 0.25]}
  - name: c
    path: [link]
    interarrival: {dist: hyperexponential, p: [0.5, 0.5], means: [10ms, 0.09]}
    length: {dist: lognormal, mean: 1kB, sd: 1KiB}
  - name: d
    path: [link]
    interarrival: {dist: pareto, shape: 2.5, mean: 1min}
    length: {dist: exponential, mean: 100 bytes}
  - {name: file, path: [link], trace: {file: packets.txt, time_unit: ms, length_unit: bit, repeat: 1s}}
  - {name: inline, path: [server], trace: {times: [0, 2ms], lengths: [1B, 2B]}}

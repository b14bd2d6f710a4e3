format: 1
kind: static
scenarios: [paper-static-10-3-3-1, paper-static-10-3-3-2, paper-static-11-3-3-1]
stride: 2
methods: [lbbd, dispatch]
time_limit: 30

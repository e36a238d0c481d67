# The materials and load are those of the board in Yaich et al. (2019). The geometry, damping and
# duration are this project's own, so the results are not the paper's.
# `samples/run board` solves the deck and runs this job.
title: Circuit board with three components
units: mm-t-s
model:
  calculix: layout1.frd
  damping: 0.02
load:
  - base: z
    unit: g^2/Hz
    psd: [[0, 0.5], [2000, 0.5]]
duration: 1
materials:      # the components have no fatigue data, and are left out
  PCB: {fatigue_limit: 150, tensile_strength: 380}
monte_carlo: {histories: 100, seed: 1}
sweep:          # `samples/run layouts` solves all four and ranks them
  grid:
    model.calculix: [layout1.frd, layout2.frd, layout3.frd, layout4.frd]

# The material and load are those of the plate in Yaich et al. (2019). The geometry, damping and
# duration are this project's own, so the results are not the paper's.
title: Steel plate with a hole and a notch
units: mm-t-s
model:
  calculix: plate.frd
  damping: 0.02
load:
  - base: z
    unit: g^2/Hz
    psd: [[0, 1], [500, 1]]
duration: 10
material:
  fatigue_limit: 252
  torsion_limit: 160
  tensile_strength: 340
criteria: [matsubara, sines, crossland]
monte_carlo: {histories: 100, seed: 1}

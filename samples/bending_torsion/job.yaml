# 18G2A steel under independent bending (28.8 Hz) and torsion (30 Hz), after Carpinteri et al. (2013).
# Point 1 is pure bending and point 13 pure torsion, all at a von Mises RMS of 130 MPa. The records are
# synthetic and the paper's test lives are not available, so no match with them is claimed.
# `samples/run bending_torsion` writes the records and runs this job.
title: 18G2A steel in random bending and torsion
units: mm-t-s
model:
  history: {stress: records.npy, rate: 250, segment: 2048}
duration: 820
material:
  fatigue_limit: 270
  torsion_limit: 170
  tensile_strength: 535
  sn: {k: 7.2, C: 7.61e23}
criteria: []
life: {stress: carpinteri_spagnoli, method: tovo_benasciutti_075}
monte_carlo: {histories: 20, seed: 1}

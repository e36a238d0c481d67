units: mm-t-s
model: {calculix: model.frd, damping: {rayleigh: [1, 1e-5]}}
mean_stress: {step: 1}
duty_cycle:
  - name: first
    duration: 10
    load: [&z {base: z, unit: g^2/Hz, psd: model.csv}, {force: {node: 9, direction: [0, 1, 1]}, psd: [[20, 1], [50, +3 dB/oct], [900, 2]]}]
    correlation: [{inputs: [0, 1], coherence: 0.5, phase: 30}]
  - {duration: 5, load: [*z]}
materials:
  ROOT: {fatigue_limit: 252, torsion_limit: 160, tensile_strength: 340, sn: {k: 7.2, C: 7.61e23}}
criteria: [matsubara, matake]
options: {estimator: refined, s_max: planes}
life: {stress: projection, method: dirlik, mean_correction: goodman}

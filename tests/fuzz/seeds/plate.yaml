title: Aluminium plate under a constrained layer
units: mm-t-s
model:
  sandwich_plate:
    size: [350, 250]
    elements: [3, 2]
    modes: 4
    edges: {x0: clamped, x1: clamped, y0: free, y1: free}
    treatment: full
    base: {thickness: 1.0, modulus: 70000, poisson: 0.3, density: 2.7e-9}
    cover: {thickness: 0.5, modulus: 70000, poisson: 0.3, density: 2.7e-9}
    core:
      thickness: 0.0254
      density: 0.95e-9
      fractional: {relaxed: 0.4307, glassy: 1200.4307, frequency: 1.543e6, alpha: 0.6847, beta: 0.18, delta: 3.241}
      shift: {wlf: {c1: 9, c2: 140, reference: 20, range: [-30, 100]}}
  temperature: 25
  damping: 0.005
load:
  - force: {position: [125, 75], direction: z}
    unit: N^2/Hz
    psd: [[10, 1], [500, 1]]
duration: 25000
material: {fatigue_limit: 132, torsion_limit: 92, tensile_strength: 343}
criteria: [sines]
reliability: {samples: 8, seed: 1, limit_cov: 0.1}
sweep:
  grid:
    model.temperature: [-20, -10, 0, 10, 25, 40, 55, 70, 85]

title: "Atlas: turbulent bands of soft plates"
surface:
  kind: chevron
  angle: {from: 25, to: 34}
  depth: {from: 1.2 mm, to: 3 mm}
  pitch: 6 mm
  contact_diameter: {from: 0.6 mm, to: 3 mm}
domain:
  kind: band
  rows: {from: 3, to: 7, spacing: log}
  sides: wall-and-symmetry
flow:
  reynolds: {from: 1000, to: 5000, spacing: log}
  prandtl: [0.7, 7]
  max_passes: 60
mesh: {resolution: medium}
sample: {count: 10, seed: 17}
keep: results

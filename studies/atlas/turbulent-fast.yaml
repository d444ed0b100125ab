title: "Atlas: turbulent bands above Re 4000"
surface:
  kind: chevron
  angle: {from: 25, to: 70}
  depth: {from: 1.2 mm, to: 3 mm}
  pitch: 6 mm
  contact_diameter: {from: 0.6 mm, to: 3 mm}
domain:
  kind: band
  rows: {from: 3, to: 7, spacing: log}
  sides: wall-and-symmetry
flow:
  reynolds: {from: 4000, to: 20000, spacing: log}
  prandtl: [0.7, 7]
  max_passes: 60
mesh: {resolution: medium}
sample: {count: 40, seed: 11}
keep: results

title: "Atlas: wide turbulent bands"
surface:
  kind: chevron
  angle: {from: 25, to: 70}
  depth: {from: 1.2 mm, to: 3 mm}
  pitch: 6 mm
  contact_diameter: {from: 0.6 mm, to: 3 mm}
domain:
  kind: band
  width: {from: 55 mm, to: 100 mm, spacing: log}
  sides: wall-and-symmetry
flow:
  reynolds: {from: 1000, to: 8000, spacing: log}
  prandtl: [0.7, 7]
  max_passes: 60
mesh: {resolution: medium}
sample: {count: 10, seed: 14}
keep: results

title: "Atlas: bands past the onset, high angles"
surface:
  kind: chevron
  angle: {from: 55, to: 70}
  depth: {from: 1.2 mm, to: 3 mm}
  pitch: 6 mm
  contact_diameter: {from: 0.6 mm, to: 3 mm}
domain:
  kind: band
  rows: {from: 2, to: 6, spacing: log}
  sides: wall-and-symmetry
flow:
  reynolds: {from: 80, to: 1500, spacing: log}
  prandtl: [0.7, 7]
  max_passes: 60
mesh: {resolution: medium}
sample: {count: 20, seed: 9}
keep: results

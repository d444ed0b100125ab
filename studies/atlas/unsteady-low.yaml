title: "Atlas: bands past the onset, low angles"
surface:
  kind: chevron
  angle: {from: 25, to: 40}
  depth: {from: 1.2 mm, to: 3 mm}
  pitch: 6 mm
  contact_diameter: {from: 0.6 mm, to: 3 mm}
domain:
  kind: band
  rows: {from: 3, to: 8, spacing: log}
  sides: wall-and-symmetry
flow:
  reynolds: {from: 500, to: 1500, spacing: log}
  prandtl: [0.7, 7]
  max_passes: 60
mesh: {resolution: medium}
sample: {count: 16, seed: 7}
keep: results

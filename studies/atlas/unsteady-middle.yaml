title: "Atlas: bands past the onset, middle angles"
surface:
  kind: chevron
  angle: {from: 40, to: 55}
  depth: {from: 1.2 mm, to: 3 mm}
  pitch: 6 mm
  contact_diameter: {from: 0.6 mm, to: 3 mm}
domain:
  kind: band
  rows: {from: 3, to: 7, spacing: log}
  sides: wall-and-symmetry
flow:
  reynolds: {from: 200, to: 1500, spacing: log}
  prandtl: [0.7, 7]
  max_passes: 60
mesh: {resolution: medium}
sample: {count: 18, seed: 8}
keep: results

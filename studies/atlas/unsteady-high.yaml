title: "Atlas: bands past the onset, high angles"
surface:
  kind: chevron
  angle: {from: 55, to: 70}
  depth: {from: 1.2 mm, to: 3 mm}
  pitch: 6 mm
  contact_diameter: {from: 0.6 mm, to: 3 mm}
domain:
  kind: band
  width: {from: 24 mm, to: 64 mm, spacing: log}
  sides: wall-and-symmetry
flow:
  reynolds: {from: 66, to: 1500, spacing: log}
  prandtl: [0.7, 7]
  max_passes: 60
mesh: {resolution: medium}     # f rises from grid to grid, so all three are solved
sample: {count: 22, seed: 9}
keep: results

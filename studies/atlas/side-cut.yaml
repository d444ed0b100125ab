title: "Atlas: unsteady bands whose side cuts between two rows"
surface:
  kind: chevron
  angle: {from: 25, to: 70}
  depth: {from: 1.2 mm, to: 3 mm}
  pitch: 6 mm
  contact_diameter: {from: 0.6 mm, to: 3 mm}
domain:
  kind: band
  rows: {from: 2.5, to: 5.5}
  sides: wall-and-symmetry
flow:
  reynolds: {from: 700, to: 20000, spacing: log}
  prandtl: [0.7, 7]
  max_passes: 60
mesh: {resolution: medium}
sample: {count: 32, seed: 12}
keep: results

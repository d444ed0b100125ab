title: "Atlas: steady bands, middle angles"
surface:
  kind: chevron
  angle: {from: 40, to: 55}
  depth: {from: 1.2 mm, to: 3 mm}
  pitch: 6 mm
  contact_diameter: {from: 0.6 mm, to: 3 mm}
domain:
  kind: band
  width: {from: 11 mm, to: 36 mm, spacing: log}
  sides: wall-and-symmetry
flow:
  reynolds: {from: 1, to: 155, spacing: log}
  prandtl: [1.5, 30]
  model: laminar
mesh: {tolerance: 3 %, max_cells: 40000}
sample: {count: 36, seed: 5}
keep: results

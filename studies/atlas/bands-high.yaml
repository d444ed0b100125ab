title: "Atlas: steady bands, high angles"
surface:
  kind: chevron
  angle: {from: 55, to: 70}
  depth: {from: 1.2 mm, to: 3 mm}
  pitch: 6 mm
  contact_diameter: {from: 0.6 mm, to: 3 mm}
domain:
  kind: band
  width: {from: 18 mm, to: 50 mm, spacing: log}
  sides: wall-and-symmetry
flow:
  reynolds: {from: 1, to: 66, spacing: log}
  prandtl: [1.5, 30]
  model: laminar
mesh: {tolerance: 3 %, max_cells: 40000}
sample: {count: 36, seed: 6}
keep: results

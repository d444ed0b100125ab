title: "Atlas: steady cells, low angles"
surface:
  kind: chevron
  angle: {from: 25, to: 40}
  depth: {from: 1.2 mm, to: 3 mm}
  pitch: 6 mm
  contact_diameter: {from: 0.6 mm, to: 3 mm}
flow:
  reynolds: {from: 1, to: 380, spacing: log}
  prandtl: [0.7, 5, 50, 1000]
  model: laminar
mesh: {max_cells: 25000}
sample: {count: 96, seed: 1}
keep: results

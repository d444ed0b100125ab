title: "Atlas: steady cells, high angles"
surface:
  kind: chevron
  angle: {from: 55, to: 70}
  depth: {from: 1.2 mm, to: 3 mm}
  pitch: 6 mm
  contact_diameter: {from: 0.6 mm, to: 3 mm}
flow:
  reynolds: {from: 1, to: 66, spacing: log}
  prandtl: [0.7, 10, 150, 1000]
  model: laminar
mesh: {max_cells: 40000}
sample: {count: 96, seed: 3}
keep: results

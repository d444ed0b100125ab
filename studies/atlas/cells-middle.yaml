title: "Atlas: steady cells, middle angles"
surface:
  kind: chevron
  angle: {from: 40, to: 55}
  depth: {from: 1.2 mm, to: 3 mm}
  pitch: 6 mm
  contact_diameter: {from: 0.6 mm, to: 3 mm}
flow:
  reynolds: {from: 1, to: 155, spacing: log}
  prandtl: [0.7, 7, 100, 1000]
  model: laminar
mesh: {max_cells: 25000}
sample: {count: 96, seed: 2}
keep: results

title: "Atlas: bands past the onset, middle angles"
surface:
  kind: chevron
  angle: {from: 40, to: 55}
  depth: {from: 1.2 mm, to: 3 mm}
  pitch: 6 mm
  contact_diameter: {from: 0.6 mm, to: 3 mm}
domain:
  kind: band
  width: {from: 17 mm, to: 50 mm, spacing: log}
  sides: wall-and-symmetry
flow:
  reynolds: {from: 155, to: 1500, spacing: log}
  prandtl: [0.7, 7]
  max_passes: 60
mesh: {tolerance: 5 %, unsteady_tolerance: 15 %, max_cells: 90000}
sample: {count: 26, seed: 8}
keep: results

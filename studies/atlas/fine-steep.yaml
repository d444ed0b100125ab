title: "Atlas: the same steep bands on levels 4 and 6"
surface:
  kind: chevron
  angle: {from: 57, to: 70}
  depth: {from: 1.2 mm, to: 3 mm}
  pitch: 6 mm
  contact_diameter: {from: 0.6 mm, to: 3 mm}
domain:
  kind: band
  rows: 3
  sides: wall-and-symmetry
flow:
  reynolds: {from: 1000, to: 8000, spacing: log}
  prandtl: [0.7, 7]
  max_passes: 60
mesh: {tolerance: 5 %, max_cells: [32000, 120000]}  # out of reach, so each ends on its largest grid
sample: {count: 8, seed: 16}
keep: results

title: "Atlas: trapezoids, steady"
surface:
  - &sine {kind: chevron, angle: [30, 45, 60], depth: [1.5 mm, 2.6 mm], pitch: 6 mm}
  - {<<: *sine, profile: trapezoid, flat_fraction: [0.05, 0.15, 0.3]}
  # A large spot blocks much of a sine's furrow, but little beside wide flats.
  - &brazed {<<: *sine, depth: 2 mm, contact_diameter: 3 mm}
  - {<<: *brazed, profile: trapezoid, flat_fraction: [0.05, 0.15, 0.3]}
flow:
  reynolds: [4, 36]
  prandtl: [0.7, 7, 100]
mesh: {max_cells: 40000}
keep: results

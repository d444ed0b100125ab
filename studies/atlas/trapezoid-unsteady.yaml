title: "Atlas: trapezoids, past the onset"
surface:
  - &sine {kind: chevron, angle: [30, 45, 60], depth: 2 mm, pitch: 6 mm}
  - {<<: *sine, profile: trapezoid, flat_fraction: [0.05, 0.15, 0.3]}
  - &brazed {<<: *sine, angle: 55, contact_diameter: 3 mm}
  - {<<: *brazed, profile: trapezoid, flat_fraction: [0.05, 0.15, 0.3]}
domain: {kind: band, width: 15 mm, sides: wall-and-symmetry}
flow:
  reynolds: 1000
  prandtl: [0.7, 7]
  max_passes: 60
mesh: {resolution: medium}
keep: results

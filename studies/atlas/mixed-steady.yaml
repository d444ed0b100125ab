title: "Atlas: mixed channels, steady"
surface:
  - &pair
    kind: chevron
    angle: 25
    second_angle: [45, 65, 70]
    depth: [1.5 mm, 2.6 mm]
    pitch: 6 mm
  - {<<: *pair, angle: 30, second_angle: 60}
  - {<<: *pair, angle: 35, second_angle: 55}
  - {<<: *pair, angle: 40, second_angle: 70}
  - {<<: *pair, angle: 50, second_angle: 70}
  # Each pair is compared with the equal plates of its mean angle.
  - {kind: chevron, angle: [35, 45, 47.5, 55, 60], depth: [1.5 mm, 2.6 mm], pitch: 6 mm}
flow:
  reynolds: [4, 36]
  prandtl: [0.7, 7, 100]
mesh: {max_cells: 25000}
keep: results

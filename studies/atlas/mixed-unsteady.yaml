title: "Atlas: mixed channels, past the onset"
surface:
  - &pair
    kind: chevron
    angle: 25
    second_angle: [45, 65, 70]
    depth: 2 mm
    pitch: 6 mm
  - {<<: *pair, angle: 30, second_angle: 60}
  - {<<: *pair, angle: 35, second_angle: 55}
  - {<<: *pair, angle: 40, second_angle: 70}
  - {<<: *pair, angle: 50, second_angle: 70}
  # Each pair is compared with the equal plates of its mean angle.
  - {kind: chevron, angle: [35, 45, 47.5, 55, 60], depth: 2 mm, pitch: 6 mm}
flow:
  reynolds: 1000
  prandtl: [0.7, 7]
  max_passes: 60
mesh: {resolution: medium}
keep: results

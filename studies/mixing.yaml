title: Two streams mixing in a chevron strip
surface: {kind: chevron, angle: [30, 60], depth: 2 mm, pitch: 6 mm}
domain: {kind: strip, length: 72 mm, rows: 4}
flow:
  reynolds: 20
  schmidt: 5
  tracer: [side-by-side, upper-lower]
mesh: {resolution: coarse}

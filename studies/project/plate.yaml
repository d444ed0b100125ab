surface: {kind: chevron, angle: 30, depth: 2 mm, pitch: 6 mm}
flow: {reynolds: [5]}
mesh: {resolution: coarse}

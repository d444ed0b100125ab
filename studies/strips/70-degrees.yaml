title: Sarraf's (2014) strip at 70 degrees
surface: {kind: chevron, angle: 70, depth: 2 mm, pitch: 6 mm, contact_diameter: 1 mm}
domain: {kind: strip, length: 114.9 mm, width: 52.6 mm, sides: wall-and-symmetry}
flow: {reynolds: [20, 60]}
mesh: {resolution: coarse}

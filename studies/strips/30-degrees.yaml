title: Sarraf's (2014) strip at 30 degrees
surface: {kind: chevron, angle: 30, depth: 2 mm, pitch: 6 mm, contact_diameter: 1 mm}
domain: {kind: strip, length: 108 mm, width: 54.4 mm, sides: wall-and-symmetry}
flow: {reynolds: [20, 60]}
mesh: {resolution: coarse}

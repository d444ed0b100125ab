title: Sarraf's (2014) strip at 45 degrees
surface: {kind: chevron, angle: 45, depth: 2 mm, pitch: 6 mm, contact_diameter: 1 mm}
domain: {kind: strip, length: 110 mm, width: 50.8 mm, sides: wall-and-symmetry}
flow: {reynolds: [20, 60]}
mesh: {resolution: coarse}

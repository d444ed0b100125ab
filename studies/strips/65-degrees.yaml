title: Sarraf's (2014) strip at 65 degrees
surface: {kind: chevron, angle: 65, depth: 2 mm, pitch: 6 mm, contact_diameter: 1 mm}
domain: {kind: strip, length: 112.5 mm, width: 56.8 mm, sides: wall-and-symmetry}
flow: {reynolds: [20, 60]}
mesh: {resolution: coarse}

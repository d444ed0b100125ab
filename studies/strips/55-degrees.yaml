title: Sarraf's (2014) strip at 55 degrees
surface: {kind: chevron, angle: 55, depth: 2 mm, pitch: 6 mm, contact_diameter: 1 mm}
domain: {kind: strip, length: 110 mm, width: 52.3 mm, sides: wall-and-symmetry}
flow: {reynolds: [20, 60]}
mesh: {resolution: coarse}

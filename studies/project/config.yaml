column: friction_darcy   # the project's own setting: the column of results.csv to compare

duct:                    # a whole study
  surface: {kind: plain-fin, plate_spacing: 2 mm, pitch: 2 mm, thickness: 0.1 mm}
  flow: {reynolds: [5]}
  mesh: {resolution: coarse}

title: Chevron plates from creeping to turbulent flow
surface:
  kind: chevron
  angle: [35, 45, 55, 65]
  depth: 2 mm
  pitch: 6 mm
  contact_diameter: 1 mm
domain:
  kind: band            # with no side wall, turbulent flow can lock into the furrows
  rows: 3               # of contacts; narrow, to be quick: a real plate is wider, and its f lower
  sides: wall-and-symmetry
flow:
  reynolds: [5, 20, 50, 300, 1000]
  prandtl: 5
mesh:
  tolerance: 6 %
  unsteady_tolerance: 30 %
  max_cells: 30000

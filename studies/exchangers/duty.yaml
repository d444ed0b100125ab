# From a duty to a plate and their number.   corruflow size duty.yaml --report datasheet.html
kind: plate-pack
surface:
  kind: chevron              # with no angle, any that the law covers may be chosen
  depth: {from: 1.6 mm, to: 3 mm}
  pitch: {from: 6 mm, to: 10 mm}
plate:
  length: 500 mm
  width: 120 mm
  thickness: 0.3 mm
  material: AISI 316
  port_diameter: 40 mm
law: atlas
duty: 250 kW
max_pressure_drop: 30 kPa
hot:
  fluid: water
  inlet: 80 °C
  outlet: 45 °C
cold:
  fluid: water
  inlet: 40 °C
  outlet: 65 °C

# A brazed water-to-water exchanger.   corruflow rate plate-pack.yaml
kind: plate-pack
surface:
  kind: chevron
  angle: 55
  depth: 2.2 mm
  pitch: 6 mm
plate:
  length: 476 mm             # port to port
  width: 114.6 mm
  thickness: 0.3 mm
  conductivity: 15 W/(m K)
  port_diameter: 28 mm
plates: 41
law: martin                  # atlas, a published law, or a study's output folder
hot:
  fluid: water
  flow: 0.8 kg/s
  inlet: 70 °C
  fouling: 2e-5 m2 K/W
cold:
  fluid: water
  flow: 60 l/min
  inlet: 15 °C
  fouling: 4e-5 m2 K/W

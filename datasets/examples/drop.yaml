# A box of 10 kg is dropped from 40 m onto a rubble pile, 900 m across, from a hovering spacecraft.
version: 1
body: rubble.yaml
orbiter: home.csv
release: {time: 2018-10-03T02:00:00, latitude_deg: -22, longitude_deg: 315, height_m: 40,
          ground_velocity_m_s: [0.03, 0.03, 0]}
dispersion: {position_m: 3, velocity_m_s: 0.005}
lander: {mass_kg: 10, box_m: [0.29, 0.28, 0.2], restitution: 0.5, friction: 0.7, tilt_sigma_deg: 90, spin_deg_s: 2}
roughness: 0.5

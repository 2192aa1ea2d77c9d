body: body.yaml
kernels: [planets.bsp]
sun: {target: 1000012}
measurements:
  - {type: position, file: measured.csv}
  - {type: direction, file: measured.csv}
  - {type: astrometry, file: measured.csv}
  - {type: landmarks, file: measured.csv, landmarks: measured.csv, pointing: measured.csv}
manoeuvres: measured.csv
off_loadings: measured.csv

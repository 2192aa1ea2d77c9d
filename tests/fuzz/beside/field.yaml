harmonics: {file: field.tab, normalised: true, reference_radius_m: 16000}

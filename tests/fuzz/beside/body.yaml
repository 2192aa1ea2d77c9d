gm_m3_s2: 600
harmonics: {reference_radius_m: 2000, coefficients: {C20: -0.1, C22: 0.02}}
rotation: {pole_ra_deg: 0, pole_dec_deg: 60, w_deg: 0, wdot_deg_per_day: 700}

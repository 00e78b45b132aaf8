region: Bay of Bengal
period: 2010-12
published:
  citation: >-
    Bandyopadhyay and Sarkar, Lateral and Longitudinal Collision Risk (A Case Study using December
    2010 TSD), Workshop on Airspace Safety Monitoring, New Delhi, 2012
  lateral: 8.95265e-10
  longitudinal: 7.43608e-10
  remarks:
    - The printed lateral risk does not follow from the printed parameters. We found no cause.
    - >-
      The slides use a vertical overlap of 0.538 in the lateral model and of 0.362 in the
      longitudinal one. This book does likewise.
    - >-
      The slides do not print the parameters of their speed mixture. We recovered them by fitting
      the printed probabilities of overtaking.
paper:
  meeting: Fourteenth Meeting of the Regional Airspace Safety Monitoring Advisory Group (RASMAG/14)
  place: Bangkok, Thailand
  date: 24 February 2011
  title: Lateral and longitudinal collision risk over the Bay of Bengal, {period}
  presenter: crmbook, from the tables that Bandyopadhyay and Sarkar presented
inputs:
  monitoring: ../data/bay-of-bengal-2010-12/monitoring.csv
  proximate_counts: ../data/bay-of-bengal-2010-12/proximate_counts.csv
  initial_separations: ../data/bay-of-bengal-2010-12/initial_separations.csv
assume:
  aircraft_length_nm: {value: 0.0326051, source: "the slides' traffic-weighted mean"}
  aircraft_wingspan_nm: {value: 0.02983705, source: "the slides' traffic-weighted mean"}
  aircraft_height_nm: {value: 0.009069301, source: "the slides' traffic-weighted mean"}
lateral:
  separation_nm: 50
  rnp_nm: 10
  window_minutes: 10
  monitoring_months: 6
  assume:
    tail_rate_per_nm: {value: 0.05489709, source: the slides}
    occupancy_opposite: {value: 0, source: "the slides; each level is flown one way"}
    relative_speed_kt: {value: 36, source: "the slides, rounded up from their traffic"}
longitudinal:
  model: overtake
  minimum_nm: 80
  speed_model: normal-double-exponential
  assume:
    same_level_overlap: {value: 0.3617939, source: "the slides' longitudinal model"}
    intervention_hours: {value: 0.5, source: the slides}
    slowest_speed_kt: {value: 315, source: the slides}
    longest_leg_nm: {value: 338, source: the slides}
    overtaking_speed_kt: {value: 90, source: "the slides, rounded down"}
    speed_share: {value: 0.25, source: "our fit to the slides' probabilities"}
    speed_rate_per_kt: {value: 0.1, source: "our fit to the slides' probabilities"}
    speed_sd_kt: {value: 35, source: "our fit to the slides' probabilities"}

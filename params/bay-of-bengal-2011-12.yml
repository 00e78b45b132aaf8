region: Bay of Bengal, Arabian Sea and Indian Ocean
period: 2011-12
published:
  citation: >-
    BOBASMA, Airspace Analysis of Bay of Bengal Arabian Sea Indian Ocean Region and Safety
    Assessment of RNP10 Routes, RASMAG/16
  lateral: 1.04405e-9
  longitudinal: 6.7326e-10
  remarks:
    - >-
      The paper says that its tail rate maximises the lateral overlap. A lower rate gives a larger
      overlap, as the lateral appendix shows. This book keeps the printed rate.
paper:
  meeting: Sixteenth Meeting of the Regional Airspace Safety Monitoring Advisory Group (RASMAG/16)
  place: Bangkok, Thailand
  date: 20–24 February 2012
  agenda_item: "3: Reports from Asia/Pacific RMAs and EMAs"
  title: Safety assessment of RNP 10 routes in the Bay of Bengal, Arabian Sea and Indian Ocean
  presenter: crmbook, from the tables that BOBASMA presented
inputs:
  monitoring: ../data/bay-of-bengal-2011-12/monitoring.csv
  fleet: ../data/bay-of-bengal-2011-12/fleet.csv
  proximate_counts: ../data/bay-of-bengal-2011-12/proximate_counts.csv
  initial_separations: ../data/bay-of-bengal-2011-12/initial_separations.csv
dimensions: largest
lateral:
  separation_nm: 50
  rnp_nm: 10
  window_minutes: 10
  monitoring_months: 18
  assume:
    tail_rate_per_nm: {value: 0.0548971, source: "BOBASMA, section 2.4"}
    occupancy_opposite: {value: 0, source: "BOBASMA, section 2.2; each level is flown one way"}
    relative_speed_kt: {value: 19, source: "BOBASMA, section 2.8, rounded up from its traffic"}
longitudinal:
  model: overtake
  minimum_nm: 50
  speed_model: two-normals
  assume:
    intervention_hours: {value: 0.5, source: "BOBASMA, section 3.6"}
    slowest_speed_kt: {value: 360, source: "BOBASMA, section 3.3"}
    longest_leg_nm: {value: 404, source: "BOBASMA, section 3.3"}
    overtaking_speed_kt: {value: 50, source: "BOBASMA, section 3.3, rounded down"}
    speed_share: {value: 0.2245596, source: "BOBASMA's fit, section 3.6"}
    speed_first_sd_kt: {value: 9.581999, source: "BOBASMA's fit, section 3.6"}
    speed_sd_kt: {value: 27.11642, source: "BOBASMA's fit, section 3.6"}

region: South China Sea
period: 2015-01..2015-12
published:
  citation: SEASMA, SEASMA Safety Report, RASMAG/21
  lateral: 0.66e-9
  longitudinal: 0.38e-9
  remarks:
    - >-
      The printed lateral risk does not follow from the report's table of parameters. That table
      also calls its lateral overlap the value that just meets the target, which it is not.
    - >-
      The longitudinal risk cannot be reproduced, because the report gives no distribution of
      initial separations. That they are uniform between 50 and 300 NM is our assumption.
    - >-
      The aircraft height of 0.0101 NM in the longitudinal model is our reading too. The report
      prints 0.00101 NM, which is under two metres.
    - The report's twelve monthly counts add up to 61,596 flights, where it prints 59,795.
paper:
  meeting: >-
    Twenty-first Meeting of the Regional Airspace Safety Monitoring Advisory Group (RASMAG/21)
  place: Bangkok, Thailand
  date: 14–17 June 2016
  agenda_item: "3: Reports from Asia/Pacific RMAs and EMAs"
  title: Horizontal collision risk on routes N892, L625, N884 and M767, {period}
  presenter: crmbook, from the tables that Singapore presented
previous:
  label: RASMAG/20, as printed
  lateral: 0.045e-9
  longitudinal: 0.34e-9
inputs:
  monitoring: ../data/south-china-sea-2015/monitoring.csv
  deviation_events: ../data/south-china-sea-2015/deviation_events.csv
assume:
  aircraft_length_nm: {value: 0.0363, source: "SEASMA, Table 5"}
  aircraft_wingspan_nm: {value: 0.0350, source: "SEASMA, Table 5"}
lateral:
  separation_nm: 50
  rnp_nm: 10
  window_minutes: 15
  assume:
    aircraft_height_nm: {value: 0.0099, source: "SEASMA, Table 5"}
    adjacent_route_overlap: {value: 2.02e-9, source: "SEASMA, Table 5"}
    occupancy_same: {value: 0, source: "SEASMA, Table 5; neighbouring routes run opposite ways"}
    occupancy_opposite: {value: 0.21207, source: "SEASMA, Table 5"}
    ground_speed_kt: {value: 505, source: "SEASMA, Table 5"}
longitudinal:
  model: ads-c
  minimum_nm: 50
  rnp_nm: 10
  reporting_interval_minutes: 27
  initial_separation_nm: [50, 300]
  assume:
    aircraft_height_nm: {value: 0.0101, source: "ours; the report prints a tenth of this"}

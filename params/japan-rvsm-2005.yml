region: Japanese domestic airspace
period: 2004-07..2005-06
published:
  citation: >-
    Amai and Nagaoka, Airspace Safety Assessment for Implementation of the Japanese Domestic Reduced
    Vertical Separation Minimum
  vertical: 4.1e-9
  remarks:
    - >-
      The paper was written before RVSM began. It counts passings of flights 2,000 ft apart, and
      takes their frequency to hold at 1,000 ft.
    - >-
      The paper's table of crossing risks is ten times too low for angles of 85° to 95°. Its total
      is not affected.
paper:
  title: Vertical collision risk of RVSM in Japanese domestic airspace, {period}
  presenter: crmbook, from the tables of Amai and Nagaoka
inputs:
  passing_frequencies: ../data/japan-rvsm-2005/passing_frequencies.csv
  crossing_occupancy: ../data/japan-rvsm-2005/crossing_occupancy.csv
  height_deviations: ../data/japan-rvsm-2005/height_deviations.csv
causes:
  height:
    TCAS: Avoiding action on a TCAS advisory
    LEVEL: Flight level passed on wrongly
    OVERSHOOT: Cleared level overshot
vertical:
  deviation_model: normal-double-exponential
  assume:
    aircraft_length_nm: {value: 0.0364, source: "Amai and Nagaoka, Table 1"}
    aircraft_wingspan_nm: {value: 0.0321, source: "Amai and Nagaoka, Table 1"}
    aircraft_height_nm: {value: 0.0101, source: "Amai and Nagaoka, Table 1"}
    same_level_overlap: {value: 0.54, source: "Amai and Nagaoka, Table 5"}
    deviation_wide_share: {value: 0.198, source: "Amai and Nagaoka's fit to radar data"}
    deviation_core_sd_nm: {value: 0.132, source: "Amai and Nagaoka's fit to radar data"}
    deviation_scale_nm: {value: 3.60, source: "Amai and Nagaoka's fit to radar data"}
    annual_flight_hours: {value: 674263.4, source: "Amai and Nagaoka, section 4.5"}
scenarios:
  - name: Offsets of 0, 1 and 2 NM in equal shares
    offsets: {0: 0.334, 1: 0.333, 2: 0.333}
  - name: One-way routes
    one_way_routes: true

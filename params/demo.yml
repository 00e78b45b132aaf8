# A demonstration. The routes are real; every flight and report is simulated (../data/demo).
region: Bay of Bengal (simulated)
period: 2025-12
sample_period: 2025-12
simulated: true
paper:
  organisation: Demonstration monitoring agency
  number: DEMO/1 – WP/1
  meeting: A demonstration of a working paper, for no real meeting
  date: January 2026
  agenda_item: "1: Airspace safety monitoring"
  title: Simulated safety assessment of the Bay of Bengal routes, {period}
  presenter: crmbook
text:
  introduction: ../data/demo/introduction.md
  airspace: ../data/demo/airspace.md
previous:
  label: An invented earlier report
  lateral: 2.6e-9
  longitudinal: 1.1e-10
  vertical: 3.4e-9
  hot_spots: [Centre A/Centre B, Centre B/Centre C]
  airframes: [ZZ-CLB, ZZ-JGS]
firs:  # The centres and their boundaries are made up.
  - {name: Centre A, boundary: ../data/demo/made-up-boundaries.geojson}
  - {name: Centre B, boundary: ../data/demo/made-up-boundaries.geojson}
  - {name: Centre C, boundary: ../data/demo/made-up-boundaries.geojson}
inputs:
  traffic:
    - {path: ../data/demo/traffic-centre-a.csv, fir: Centre A}
    - {path: ../data/demo/traffic-centre-b.xlsx, fir: Centre B}
    - path: ../data/demo/traffic-centre-c.txt
      fir: Centre C
      replaces: ../data/demo/first-sent-by-centre-c.txt
  routes: ../data/demo/routes.csv
  monitoring: ../data/demo/monitoring.csv
  deviation_events: ../data/demo/deviation_events.csv
  height_deviations: ../data/demo/height_deviations.csv
  approvals: ../data/demo/approvals.csv
flight_levels: [290, 410]
flows:
  - {name: Northern flow, routes: [P628, L510, N877]}
  - {name: Southern flow, routes: [N571, P574, N563]}
  - {name: Crossing flow, routes: [P761, P762]}
causes: {horizontal: current}
lateral:
  separation_nm: 50
  rnp_nm: 10
  window_minutes: 10
  route_pairs:
    - routes: [P628, L510]
    - routes: [L510, N877]
    - routes: [L510, N571]
    - routes: [N571, P574]
      fixes: [[IDASO, GIRNA], [BIKEN, ELSAR], [LAGOG, DUBTA], [IGOGU, NOPEK]]
    - routes: [P574, N563]
longitudinal:
  model: overtake
  minimum_nm: 50
vertical:
  assume:
    same_route_overlap: {value: 0.091, source: "Amai and Nagaoka, measured over Japan"}
approvals: {}
scenarios:
  - name: Routes 30 NM apart, RNP 4
    lateral: {separation_nm: 30, rnp_nm: 4}
  - name: Longitudinal minimum of 80 NM
    longitudinal: {minimum_nm: 80}
  - name: Lateral offsets of 0, 1 and 2 NM
    offsets: {0: 0.4, 1: 0.3, 2: 0.3}
  - name: One-way routes
    one_way_routes: true

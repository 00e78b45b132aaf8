# yaml-language-server: $schema=edition.schema.json
#
# An edition: a region, its inputs and its assumptions. Paths are relative to this file.
# `crmbook schema --markdown` lists every key. Copy this file for each further region.

region: Example Ocean
period: 2025-12                # A month, or a range such as 2025-01..2025-12.
sample_period: 2025-12         # One traffic sample serves every period. Remove it if you get
                               # traffic monthly, and put {period} in the traffic's path.
simulated: true                # Marks every page. Remove it once the inputs are your own.

# The working paper's cover block. Every line is optional.
paper:
  organisation: Your monitoring agency
  # logo: ../text/logo.png
  number: WP/00
  meeting: The name of the meeting
  # place: City, Country
  # date: 2–5 March 2026
  # agenda_item: "5: Airspace safety monitoring"
  # title: Safety assessment of our airspace, {period}
  # presenter: Your monitoring agency
  # word_reference: ../text/styles.docx
  # powerpoint_reference: ../text/template.potx

# Your own words, in Markdown. Also: background, airspace, discussion, actions.
text:
  introduction: ../text/introduction.md

# An input is a path, a pattern, or a list of them. For example:
#   traffic:
#     - ../data/{period}/*.xlsx
#     - {path: ../data/north.csv, fir: North, columns: {entry_fix: PT1}}
inputs:
  traffic: ../data/example/traffic.csv                      # One row for each flight.
  routes: ../data/example/routes.csv                        # Each route's fixes, in order.
  monitoring: ../data/example/monitoring.csv                # Flights, LLD and LLE by month.
  deviation_events: ../data/example/deviation_events.csv    # Optional: each LLD and LLE.
  height_deviations: ../data/example/height_deviations.csv  # For the vertical risk.
  approvals: ../data/example/approvals.csv                  # The register of RVSM approvals.

flight_levels: [290, 410]      # The levels in scope.
speed_limits_kt: [300, 700]    # A flight outside these is set aside, and listed.
# longest_gap_minutes: 15      # Tracks: join reports this far apart, as ADS-C's are. By default 1.
dimensions: mean               # Or `largest`: the aircraft size that the models use.
causes: {horizontal: current}  # The codes of LLD and LLE: A to J, or `older` for A to I.

# Groups of routes that the airspace analysis describes together.
# flows:
#   - {name: Main flow, routes: [X1, X2, X3]}

# Each section below asks for one risk. Remove a section to leave it out of the book.
lateral:
  separation_nm: 50
  rnp_nm: 10
  window_minutes: 10
  # Parallel routes, and their fixes abeam, are found from the geometry unless you list them.
  # route_pairs:
  #   - routes: [X1, X2]
  #     fixes: [[AWEST, BWEST], [AEAST, BEAST]]

longitudinal:
  model: overtake              # Or `ads-c`.
  minimum_nm: 50
  # assume:
  #   intervention_hours: {value: 0.5, source: Our controllers}  # To see and stop an overtake.

vertical:
  # A parameter is assumed here, else estimated from the data, else a cited default.
  # `assume:` may also stand at the top of the edition, or in another section.
  # assume:
  #   annual_flight_hours: 60000
  #   same_route_overlap: {value: 0.091, source: Amai and Nagaoka}

# Compares the flights with the register. Remove it to leave the audit out.
approvals:
  # exempt: [RCH, K36*]        # State aircraft, by registration, address, operator or call sign.

# A doubt can make "Below TLS" provisional. Mend the data, or answer it here by its code.
# answers:
#   hours-above-sample: The sample covers one sector of nine.

# The last report, for the summary table: its risks, or its results file.
# previous:
#   label: Last month
#   results: ../_build/edition-{previous}/results.json

# Changes to show beside the base case.
scenarios:
  - name: Routes 30 NM apart, RNP 4
    lateral: {separation_nm: 30, rnp_nm: 4}

region: Incheon FIR, routes Y711 and Y722
period: 2012-07..2012-12
published:
  citation: Han, Kim and Cho, Safety Assessment of RNAV ATS Routes Y711 and Y722, RASMAG/18
  lateral: 4.33e-12
  remarks:
    - The lateral risk that the paper prints for Y722 is 1.45 × 10⁻¹².
    - >-
      The paper does not print the parameters of its normal mixture, so its lateral overlap
      probabilities are taken as they stand.
    - Its mean aircraft sizes include types that it does not list, so they too are taken as printed.
paper:
  meeting: Eighteenth Meeting of the Regional Airspace Safety Monitoring Advisory Group (RASMAG/18)
  place: Bangkok, Thailand
  date: 1–4 April 2013
  agenda_item: "5: Airspace Safety Monitoring Activities/Requirements in the Asia/Pacific Region"
  title: Lateral collision risk on routes Y711 and Y722, {period}
  presenter: crmbook, from the tables that the Republic of Korea presented
inputs:
  fleet: ../data/incheon-2012/fleet.csv
  proximate_counts: ../data/incheon-2012/proximate_counts.csv
flight_levels: [140, 600]
lateral:
  separation_nm: 8
  rnp_nm: 2
  window_minutes: 10
  assume:
    occupancy_same: {value: 0, source: "Han, Kim and Cho; the two routes run opposite ways"}
  cases:
    - name: Y711
      assume:
        adjacent_route_overlap: {value: 1.22e-11, source: "Han, Kim and Cho, Table 8"}
        aircraft_length_nm: {value: 0.0249, source: "Han, Kim and Cho, Table 8"}
        aircraft_wingspan_nm: {value: 0.0230, source: "Han, Kim and Cho, Table 8"}
        aircraft_height_nm: {value: 0.0075, source: "Han, Kim and Cho, Table 8"}
        ground_speed_kt: {value: 440.8989, source: "Han, Kim and Cho, Table 7"}
    - name: Y722
      assume:
        adjacent_route_overlap: {value: 4.09e-12, source: "Han, Kim and Cho, Table 8"}
        aircraft_length_nm: {value: 0.0254, source: "Han, Kim and Cho, Table 8"}
        aircraft_wingspan_nm: {value: 0.0234, source: "Han, Kim and Cho, Table 8"}
        aircraft_height_nm: {value: 0.0076, source: "Han, Kim and Cho, Table 8"}
        ground_speed_kt: {value: 439.839, source: "Han, Kim and Cho, Table 7"}

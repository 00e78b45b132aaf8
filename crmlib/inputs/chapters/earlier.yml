# The chapters of crmbook 0.2, which declare nothing: their cells' tags, and what they would declare.
summary:
  tags: summary.actions summary.as_published summary.background summary.cover summary.discussion
    summary.introduction summary.risks trends.changes trends.trend
  shows_texts: true
airspace:
  tags: airspace.data_received airspace.overview airspace_fleet.aircraft airspace_fleet.capability
    airspace_flows.flows airspace_times.hours_and_days airspace_times.months airspace_use.city_pairs
    airspace_use.levels airspace_use.routes airspace_use.speeds
  guide: describes the airspace
  shows_texts: true
lateral:
  tags: cases.parameters cases.result lateral.occupancy lateral.overlap lateral.sizes_and_speeds
  when: edition.lateral
  cases: case.section == 'lateral'
  guide: works out the lateral risk
longitudinal:
  tags: cases.parameters cases.result longitudinal.closing longitudinal.model longitudinal.other_parameters
    longitudinal.separations
  when: edition.longitudinal
  cases: case.section == 'longitudinal' and case.settings.model != 'ads-c'
  joined_by:
  - ads-c
  guide: works out the longitudinal risk
ads-c:
  tags: cases.parameters cases.result longitudinal.closing longitudinal.model longitudinal.other_parameters
    longitudinal.separations
  cases: case.section == 'longitudinal' and case.settings.model == 'ads-c'
vertical:
  tags: cases.parameters cases.result height_deviations.operational vertical.crossings vertical.overlaps
    vertical.parts vertical.passings vertical.risk_map
  when: edition.vertical
  cases: case.section == 'vertical'
  guide: works out the vertical risk
operational:
  tags: height_deviations.operational
  when: assessment.origins and (assessment.origins.by.cause | length or assessment.origins.hot_spots.table
    | length) or 'vertical' in assessment.excluded.risks
  cases: case.section == 'vertical'
  guide: traces the operational risk
errors:
  tags: horizontal_reports.reports
  when: (edition.lateral or edition.longitudinal) and (edition.inputs.monitoring or edition.inputs.deviation_events
    or tables.losses_of_separation | length)
  guide: counts the large errors
deviations:
  tags: lateral.overlap longitudinal.other_parameters vertical.overlaps
  cases: case in cases_with_deviations
  guide: models the deviations from track
approvals:
  tags: appendix.rows
  when: edition.approvals
  guide: audits RVSM approvals
whatif:
  tags: whatif.headroom whatif.hot_places whatif.intervals whatif.scenarios whatif.sensitivity
  when: assessment.has_risk
  guide: asks what would change the result
data:
  tags: appendix.assumptions appendix.inputs appendix.rows appendix.software trends.trend_table
  guide: lists the inputs and assumptions

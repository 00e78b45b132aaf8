"""`crmbook assess`."""

from typing import Annotated

import typer

from crmlib.cli.terminal import (
    EditionArgument,
    PeriodOption,
    print_doubts,
    print_receipts,
    print_table,
)


def assess(
    edition: EditionArgument,
    period: PeriodOption = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print the results file, and nothing else.")
    ] = False,
) -> None:
    """Print the risk table, with no notebooks."""
    from crmlib.assessment.assess import assess as run
    from crmlib.assessment.topics import asked
    from crmlib.report.markup import number
    from crmlib.report.verdicts import remark, span

    assessment = run(edition, period)
    if as_json:
        print(assessment.results_json(), end="")
        return
    print(f"{assessment.edition.region}, {assessment.period.label}")
    if notice := assessment.edition.notice:
        print(notice)
    said = [line for topic in asked(assessment.data).values() if (line := topic.says(assessment))]
    if not assessment.sections:
        advice = "The edition asks for no risk. Add 'lateral:', 'longitudinal:' or 'vertical:'."
        print("\n".join(said) or advice)
        print_receipts(assessment)
        return
    print_table(
        ["Risk", "Per flight hour", "95% interval", "TLS", "Remark", "Standing"],
        [
            [
                *(line.label, number(line.risk), span(line.interval), number(line.tls)),
                *(remark(line), line.standing_in_words),
            ]
            for line in assessment.verdicts()
        ],
    )
    for case in assessment.cases:
        if wants := case.wants():
            print(f"{case.label()} is not assessed. {' '.join(wants)}")
    for line in said:
        print(line)
    print_receipts(assessment)
    print_doubts(assessment)

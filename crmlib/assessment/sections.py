"""From a section's settings to its cases."""

from concurrent.futures import ThreadPoolExecutor

from crmlib.assessment.core.case import Section
from crmlib.assessment.doubts.sample import find_signs
from crmlib.assessment.evidence.data import Data
from crmlib.assessment.topics import make_case, topics


def assess_sections(data: Data) -> dict[str, Section]:
    """Every section that the edition asks for."""
    sections = {}
    with ThreadPoolExecutor(1) as thread:
        counts = {
            name: [
                thread.submit(data.sample.of(settings).count, count)
                for settings in data.edition.cases(name)
                if data.sample and (count := topics()[name].ahead)
            ]
            for name in data.edition.sections
        }
        if data.sample and counts:  # For the doubts, which are weighed next.
            thread.submit(data.sample.count, find_signs)
        for name, started in counts.items():
            for one in started:
                one.result()
            sections[name] = assess_section(data, name)
    return sections


def assess_section(data: Data, section: str) -> Section:
    cases = [make_case(data, section, settings) for settings in data.edition.cases(section)]
    for case in cases:
        case.add_intervals(data.edition.intervals)
    return Section(cases)

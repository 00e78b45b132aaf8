"""Which of an input's files replace others."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import permutations
from pathlib import Path

from crmlib.errors import InputError
from crmlib.inputs.edition.file_names import Version
from crmlib.inputs.edition.firs import name_words
from crmlib.inputs.edition.source import InputFile


def latest(
    files: Sequence[InputFile], stated: Mapping[Path, set[Path]], final: bool
) -> list[InputFile]:
    """The files that none replaces, each with those that it does.

    `stated` has the files that the edition says each one replaces, which overrules their names.
    `final` says whether that word marks a version, and not a scrutiny group's values.
    """
    paths = [file.path.resolve() for file in files]
    earlier: defaultdict[int, set[int]] = defaultdict(set)
    for new, path in enumerate(paths):
        if path in stated:
            earlier[new] = {old for old, other in enumerate(paths) if other in stated[path]}
    for new, old in _by_name(files, final):
        if new not in earlier[old]:
            earlier[new].add(old)
    gone = set().union(*earlier.values())
    kept = {new: _behind(new, earlier) for new in range(len(files)) if new not in gone}
    if circle := gone.difference(*kept.values()):
        names = ", ".join(files[index].name for index in sorted(circle))
        cure = "Give 'replaces:' to the later one only."
        raise InputError(names, None, "these files replace each other", cure)
    return [_in_place_of(files[new], [files[i] for i in sorted(old)]) for new, old in kept.items()]


def _by_name(files: Sequence[InputFile], final: bool) -> Iterator[tuple[int, int]]:
    """Each later and earlier file of one sender, whose names differ only by marks."""
    versions = [Version.of(file.name, final) for file in files]
    alike = defaultdict(list)
    for index, version in enumerate(versions):
        alike[tuple(name_words(version.unmarked))].append(index)
    for new, old in (pair for group in alike.values() for pair in permutations(group, 2)):
        senders = {files[new].source.fir, files[old].source.fir} - {None}
        if len(senders) < 2 and versions[new].follows(versions[old]):
            yield new, old


def _behind(new: int, earlier: Mapping[int, set[int]]) -> set[int]:
    found, waiting = set[int](), [new]
    while waiting:
        further = earlier.get(waiting.pop(), set()) - found
        found |= further
        waiting += further
    return found


def _in_place_of(file: InputFile, earlier: list[InputFile]) -> InputFile:
    """A file sent again is from the sender of those that it replaces."""
    senders = {one.source.fir for one in earlier}
    if not file.source.fir and len(senders) == 1:
        file = replace(file, source=file.source.model_copy(update={"fir": senders.pop()}))
    return replace(file, replaced=tuple(earlier))

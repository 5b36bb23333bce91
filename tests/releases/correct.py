"""Records the present numbers of frozen programs as corrections, where they differ from the expected ones."""

from argparse import ArgumentParser
from fnmatch import fnmatchcase

from release import LOST, quoted, releases, toml_lines
from running import run


def correct(release, programs, reason, may_lose=False):
    tables = ""
    for program in programs:
        changes = release.changes(program, run(release.folder / program))
        lost = [name for name, (_, found) in changes.items() if found == LOST]
        if lost and not may_lose:
            raise SystemExit(f"{program} has lost {lost}. That breaks it, unless they were wrong: then give --lost.")
        if changes:
            tables += f"\n[correction.results.{quoted(program)}]\n"
            tables += toml_lines({name: found for name, (_, found) in changes.items()})
            print(f"{release.folder.name}/{program}: {len(changes)} corrected, {len(lost)} of them lost")
    if tables:
        with (release.folder / "corrections.toml").open("a", encoding="utf-8") as file:
            file.write(f"[[correction]]\nreason = {quoted(reason)}\n{tables}\n")


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("reason", help="why the released numbers were wrong")
    parser.add_argument("patterns", nargs="+", metavar="program", help="such as manual/guide.py, 'stored/*' or '*'")
    parser.add_argument("--lost", action="store_true", help="also accept that a number is gone")
    arguments = parser.parse_args()
    chosen = [
        (release, [name for name in release.programs() if any(fnmatchcase(name, p) for p in arguments.patterns)])
        for release in releases()
    ]
    if not any(programs for _, programs in chosen):
        parser.error("No frozen program has such a name.")
    for release, programs in chosen:
        correct(release, programs, arguments.reason, arguments.lost)

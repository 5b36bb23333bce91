"""What was written against a release, or stored by it, still runs and gives the same numbers."""

import pytest
from correct import correct
from release import LOST, Release, read_toml, releases
from running import run

from stodola.flowsheet import list_variants, load_plant

every_release = pytest.mark.parametrize("release", releases(), ids=lambda release: release.folder.name)


def every(names):
    cases = [pytest.param(r, name, id=f"{r.folder.name}/{name}") for r in releases() for name in names(r)]
    return pytest.mark.parametrize(("release", "name"), cases)


@every(Release.programs)
def test_the_numbers_of_the_release_hold(release, name, run_once):
    assert release.expected(name)
    changes = release.changes(name, run_once(release.folder / name)[0])
    shown = [f"{key}: {old} is now {new}" for key, (old, new) in changes.items()]
    assert not shown, "\n".join([f"{len(shown)} numbers differ. If they were wrong, see correct.py.", *shown[:20]])


@every(lambda release: release.names("stored/*/plant.toml"))
def test_a_plant_file_opens_whole(release, name):
    path = release.folder / name
    stored, plant = read_toml(path), load_plant(path)
    assert set(plant.graph) == set(stored["units"])
    assert (plant.load_curve and plant.load_curve.minimum) == stored.get("load_curve", {}).get("minimum")
    assert list(list_variants(path)) == list(stored.get("variants", {}))
    for variant, differences in stored.get("variants", {}).items():
        added = {unit for unit, entry in differences.get("units", {}).items() if entry and "type" in entry}
        assert added <= set(load_plant(path, variant).graph)


@every_release
def test_the_frozen_files_are_untouched(release):
    listed = (release.folder / "checksums.txt").read_text(encoding="utf-8").splitlines()
    assert sorted(set(listed) ^ set(release.checksums())) == [], "Frozen files are never edited, added or removed."


@every_release
def test_corrections_and_tolerances_give_their_reasons_and_name_what_exists(release):
    assert [entry for entry in (*release.corrections, *release.tolerances) if not entry["reason"].strip()] == []
    for correction in release.corrections:
        for program, numbers in correction["results"].items():
            assert set(numbers) <= set(release.released(program))


def test_a_correction_replaces_only_the_numbers_that_changed(tmp_path):
    program = "own/sums.py"
    for name, text in {program: "a, b, new = 1, 2.5, 7", f"results/{program}.toml": "a = 1\nb = 2\nc = 3"}.items():
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).write_text(text)
    found = run(tmp_path / program)
    assert Release(tmp_path).changes(program, found) == {"b": (2, 2.5), "c": (3, LOST)}
    with pytest.raises(SystemExit, match="has lost"):
        correct(Release(tmp_path), [program], "A slip.")
    correct(Release(tmp_path), [program], "A slip.", may_lose=True)
    assert Release(tmp_path).corrections == [{"reason": "A slip.", "results": {program: {"b": 2.5, "c": LOST}}}]
    assert Release(tmp_path).changes(program, found) == {}


def test_the_first_release_stays_frozen():
    assert releases()[0].folder.name == "0.1.0"

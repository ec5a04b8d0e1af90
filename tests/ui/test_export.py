import base64
import gzip
import json
from html.parser import HTMLParser

import pytest

from explorer import Problem, Search, algorithms, explore, problems
from explorer.core.space.point import format_point
from explorer.ui import export
from explorer.ui.export import by_interest
from tests.ui.cases import AWKWARD, Counted, bowl
from tests.ui.drawn import on_map, parsed, value_of

NASTY = "</script></title><img src=x onerror=alert(1)><!-- $title"


class Exported(HTMLParser):
    def __init__(self, search, folder):
        super().__init__()
        self.tags, self.texts, self._id = [], {}, None
        self.path = explore(search).export(folder / "run.html")
        self.feed(self.path.read_text(encoding="utf-8"))
        packed = json.loads(gzip.decompress(base64.b64decode(self.texts["frames"])))
        self.frames, self._pieces = packed["frames"], packed["pieces"]

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        self._id = dict(attributes).get("id") or dict(attributes).get("class") or tag

    def handle_data(self, data):
        self.texts[self._id] = self.texts.get(self._id, "") + data

    def stage(self, frame):
        return parsed("".join(self._pieces[number] for number in frame["stage"]))

    def best(self, frame):
        """The name and the mean in the star's row."""
        name, _, rest = (
            self.stage(frame).one("row", "best").attributes["data-about"].partition(": ")
        )
        return name, value_of(rest.split()[0])


def star_of(step):
    return format_point(step.best), pytest.approx(step.mean, rel=1e-3)


def searched(problem, budget, algorithm="revised-compass"):
    search = Search(problem, algorithm, seed=0)
    search.run(budget)
    return search


def test_a_short_run_keeps_every_step_and_simulates_nothing(tmp_path):
    model = Counted()
    search = searched(model.problem(), 300)
    page = Exported(search, tmp_path)
    whole = [frame for frame in page.frames if frame["phase"] == "select"]
    assert [page.best(frame) for frame in whole[1:]] == [*map(star_of, search.history)]
    stars = [on_map(page.stage(frame).one("map"), "mark", "m-best") for frame in whole[1:]]
    assert stars == [[step.best] for step in search.history]
    assert sum(frame["cursor"] == 3 for frame in page.frames) == 5
    assert len(model.calls) == search.total
    links = [
        value for _, given in page.tags for key, value in given.items() if key in ("src", "href")
    ]
    assert links == ["data:,"]


def test_names_stay_text(tmp_path):
    class Chatty(algorithms.Sampling):
        def sample(self, state):
            return algorithms.Draw(state.neighbours, note=NASTY)

    problem = Problem(bowl, {"a": (0, 9), "b": (0, 9)}, name=NASTY)
    algorithm = algorithms.Algorithm(sampling=Chatty(), name=NASTY)
    page = Exported(searched(problem, 60, algorithm), tmp_path)
    assert (
        "img" not in dict(page.tags) and page.texts["h1"] == NASTY and NASTY in page.texts["note"]
    )
    stage = page.stage(page.frames[-1])
    assert NASTY in stage.one("caption").text and not stage.tagged("img")


def test_a_long_run_is_thinned_and_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(export, "MOST_STEPS", 90)
    search = searched(problems.bowl(noise=8), 3000)
    page = Exported(search, tmp_path)
    kept = {frame["cursor"] for frame in page.frames}
    steps = len(search.history)
    moves = {n for n, step in enumerate(search.history, 1) if step.best != step.previous_best}
    assert steps > 2 * len(kept) and {0, steps, *moves} <= kept
    assert f"keeps {len(kept) - 1} of the run’s {steps:,} steps" in page.texts["note"]
    assert page.path.stat().st_size < 2_500_000
    assert sorted(by_interest(search.history)) == list(range(steps + 1))


def test_heavy_frames_are_thinned_sooner(tmp_path, monkeypatch):
    monkeypatch.setattr(export, "MOST_BYTES", 1)
    search = searched(problems.bowl(), 300)
    kept = {frame["cursor"] for frame in Exported(search, tmp_path).frames}
    assert len(kept) == 3 and {0, len(search.history)} < kept


@pytest.mark.parametrize("name", ["one variable", "one point", "huge", "half open"])
def test_awkward_problems_export_from_a_saved_run(name, tmp_path):
    search = searched(AWKWARD[name](), 60)
    search.save(tmp_path / "run.db")
    page = Exported(Search.load(tmp_path / "run.db"), tmp_path)
    stage, (_, mean) = page.stage(page.frames[-1]), star_of(search.history[-1])
    assert page.best(page.frames[-1])[1] == mean
    assert stage.one("label", "best").words.endswith(format_point(search.best))


def test_many_variables_export_as_coordinates(tmp_path):
    page = Exported(searched(AWKWARD["equality"](), 60), tmp_path)
    stage = page.stage(page.frames[-1])
    assert "All 6 variables" in stage.text and not stage.all("map")


def test_a_run_that_has_not_begun(tmp_path):
    assert len(Exported(Search(problems.bowl(), seed=0), tmp_path).frames) == 1

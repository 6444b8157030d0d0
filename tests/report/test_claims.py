"""Whatever a page says of a design's requirements and budget is true of that design's row."""

import random
import re
from typing import NamedTuple

import pytest
from matplotlib.figure import Figure

import recon
from tests.report.reader import amount, download, facts, part, report, stored, table, text
from tests.support import recon_here, table_of

# Each column that a case may limit: the end that is limited, and the page's names for it.
COLUMNS = {
    "cost_musd": ("max", "Cost"),
    "first_image_hours": ("max", "Time to the first image", "First image"),
    "images_per_day": ("min", "Images a day"),
    "performance": ("min", "Performance"),
    "wet_mass_kg": ("max", "Wet mass"),
}
ON_IMAGES = {"first_image_hours", "images_per_day", "performance"}
IMPOSSIBLE = {"first_image_hours": 0.5}
BOX = {"south_deg": 0.0, "north_deg": 10.0, "west_deg": 0.0, "east_deg": 10.0}
SCENARIOS = [{"events.locations": BOX}, {"events.resolution_m": 0.5}]


class Question(NamedTuple):
    limits: dict
    scenario: dict
    budget_musd: float | None


class Run(NamedTuple):
    question: Question
    rows: list


def meets(limits, row):
    return all(is_within(column, limit, row[column]) for column, limit in limits.items())


def is_within(column, limit, value):
    return value <= limit if COLUMNS[column][0] == "max" else value >= limit


def awkward_limit(rng, rows, column):
    """Return what some design's figure rounds to, so that it just meets or just misses it."""
    return float(f"{rng.choice(rows)[column]:.{rng.choice([3, 3, 5])}g}")


def draw_question(rng, rows):
    columns = rng.sample(sorted(COLUMNS), rng.choice([0, 1, 1, 2]))
    limits = {column: awkward_limit(rng, rows, column) for column in columns}
    if not any(meets(limits, row) for row in rows) or rng.random() < 0.1:
        limits = IMPOSSIBLE
    return Question(limits, {}, rng.choice([None, awkward_limit(rng, rows, "cost_musd")]))


def vary(rng, question, rows):
    """Return the same question half of the time, and else one that differs in one way."""
    other = draw_question(rng, rows)
    changes = [{"limits": other.limits}, {"budget_musd": other.budget_musd}]
    changes += [{"limits": {}}, {"scenario": rng.choice(SCENARIOS)}]
    return question._replace(**rng.choice(changes)) if rng.random() < 0.5 else question


def store(source, target, question):
    """Store a run as a search for a question would leave it: with the designs that meet it."""
    settings = {f"requirements.{c}.{COLUMNS[c][0]}": v for c, v in question.limits.items()}
    settings |= question.scenario | {"report.budget_musd": question.budget_musd}
    if question.limits != IMPOSSIBLE:
        # A job that does not load gets no maps, which would take most of the time.
        settings["cost.key_of_a_later_release"] = 1
    return stored(source, target, settings, lambda row: meets(question.limits, row))


@pytest.fixture(scope="module")
def fronts(small_run, static_run):
    return {path: recon.load(path).front for path in (small_run, static_run)}


@pytest.mark.parametrize("seed", range(24))
def test_the_page_is_true_of_the_rows(seed, fronts, tmp_path, monkeypatch):
    monkeypatch.setattr(Figure, "savefig", lambda *args, **options: None)
    rng, every_row = random.Random(seed), [row for rows in fronts.values() for row in rows]
    first, runs = draw_question(rng, every_row), {}
    for number in range(rng.choice([2, 3])):
        source, question = rng.choice(list(fronts)), vary(rng, first, every_row)
        store(source, tmp_path / f"run{number}.h5", question)
        rows = [row for row in fronts[source] if meets(question.limits, row)]
        runs[f"run{number}.h5"] = Run(question, rows)
    given_musd = rng.choice([None, 2.0, *[awkward_limit(rng, every_row, "cost_musd")] * 3])
    options = ["--budget-musd", given_musd] if given_musd else []
    found = report(tmp_path, *(tmp_path / name for name in runs), *options)

    listed = []
    for chapter, printed in zip(found.chapters, found.stdout.splitlines(), strict=True):
        names = [row["Run"] for row in table(part(chapter, "runs"))]
        listed += names
        questions = [runs[name].question for name in names]
        assert all(question[:2] == questions[0][:2] for question in questions)
        budgets = {given_musd or question.budget_musd for question in questions} - {None}
        assert len(budgets) <= 1
        question = questions[0]._replace(budget_musd=next(iter(budgets), None))
        assert printed.endswith(text(part(chapter, "headline")))
        check_conditions(chapter, question, found.stderr)
        designs = numbered_rows(chapter, {name: runs[name].rows for name in names})
        if designs:
            check_recommendation(chapter, question, designs)
            check_figures(chapter, question, designs)
        elif question.limits == IMPOSSIBLE:
            check_closest(chapter, question, [tmp_path / name for name in names])
        else:
            assert text(part(chapter, "headline")).startswith("No design was found")
    assert sorted(listed) == sorted(runs)


def numbered_rows(chapter, rows_by_run):
    """Return the stored row of each design that a chapter shows, which must be all that see."""
    by_cost = {(name, row["cost_musd"]): row for name, rows in rows_by_run.items() for row in rows}
    shown = {int(r["design"]): (r["run"], float(r["cost_musd"])) for r in download(chapter)}
    assert set(shown.values()) == {key for key, row in by_cost.items() if row["images_per_day"]}
    return {number: by_cost[key] for number, key in shown.items()}


def check_conditions(chapter, question, stderr):
    said = text(part(chapter, "conditions")).partition("Unlike")[0]
    required, _, budget = said.partition("Budget:")
    stated = [amount(words) for words in re.findall(r"at (?:most|least) (\S+)", required)]
    assert stated == [limit for _, limit in sorted(question.limits.items())]
    assert (amount(budget) if budget else None) == question.budget_musd
    unused = (question.budget_musd or 0) > question.limits.get("cost_musd", float("inf"))
    assert ("is above the job's limit" in text(part(chapter, "remarks"))) == unused
    assert "is above the job's limit" in stderr or not unused


def check_recommendation(chapter, question, designs):
    headline, heading = text(part(chapter, "headline")), text(part(chapter, "advice")[0])
    row, budget_musd = designs[amount(heading)], question.budget_musd or float("inf")
    assert heading.startswith("Recommended") and meets(question.limits, row)
    assert ("above the budget" in heading) == (row["cost_musd"] > budget_musd)
    within = [other for other in designs.values() if other["cost_musd"] <= budget_musd]
    cheapest_musd = min(other["cost_musd"] for other in designs.values())
    if ON_IMAGES & question.limits.keys():
        assert row["cost_musd"] == cheapest_musd
        assert ("above the budget" in headline) == (not within)
        cost = re.match(
            r"The cheapest design found that meets the requirements costs (.*)", headline
        )
    elif not within:
        assert row["cost_musd"] == cheapest_musd
        cost = re.match(r"No design was found within .*: the cheapest found costs (.*)", headline)
    elif question.budget_musd or "cost_musd" in question.limits:
        assert row["performance"] == max(other["performance"] for other in within)
        assert amount(headline) == min(budget_musd, question.limits.get("cost_musd", budget_musd))
        cost = re.match(rf"Within .*, the best buy is {row['satellites']} .*, for (.*)", headline)
    else:
        return
    check_figure(question, row, "cost_musd", cost[1])


def check_figures(chapter, question, designs):
    """Check each limited figure in the recommendation, the tables and the designs' details."""
    advice = part(chapter, "advice")
    tiles = [(tile.text.strip(), text(tile[0])) for tile in part(advice, "tiles")]
    notes = re.findall(r"([A-Z][a-z ]+): (\S+)[^:]* is required", text(advice))
    assert len(notes) == len(question.limits)
    said = [(amount(text(advice[0])), tiles + notes)]
    said += [(int(cells["Design"]), cells.items()) for cells in table(part(chapter, "designs"))]
    said += [(int(one.get("data-design")), facts(one)) for one in chapter.iter("template")]
    for cells in table(part(chapter, "options")):
        number = amount(cells["Choice"].partition("Design")[2])
        said.append((number, cells.items()))
        too_dear = designs[number]["cost_musd"] > (question.budget_musd or float("inf"))
        assert ("above the budget" in cells["Choice"]) == too_dear
        assert "misses" not in cells["Choice"]
    for number, figures in said:
        for label, words in figures:
            for column, (_, *names) in COLUMNS.items():
                if label.partition(" (")[0] in names:
                    check_figure(question, designs[number], column, words)


def check_figure(question, row, column, words):
    shown, value = amount(words), row[column]
    # A column of the table has the decimals that suit its largest figure.
    assert shown == pytest.approx(value, rel=0.006, abs=0.5 if column != "performance" else 0.005)
    limits = [question.limits.get(column), question.budget_musd if column == "cost_musd" else None]
    for limit in filter(None, limits):
        assert is_within(column, limit, shown) == is_within(column, limit, value), (words, limit)


def check_closest(chapter, question, paths):
    nearest = [table_of(recon_here("front", path, "--nearest").stdout)[0] for path in paths]
    best = min(nearest, key=lambda row: float(row["first_image_hours"]))
    row = {column: float(best[column]) for column in COLUMNS}
    headline, heading = text(part(chapter, "headline")), text(part(chapter, "advice")[0])
    pattern = (
        r"No design .* The closest costs (\S+) .* image: (.*), where at most 0.5 h is required"
    )
    cost, hours = re.match(pattern, headline).groups()
    check_figure(question, row, "cost_musd", cost)
    check_figure(question, row, "first_image_hours", hours)
    assert "Recommended" not in text(chapter) and "misses the requirements" in heading
    too_dear = row["cost_musd"] > (question.budget_musd or float("inf"))
    assert ("above the budget" in heading) == too_dear

"""The report in headless Chromium, opened as a file."""

import pytest

from tests.viz.report.browsing import chromium, chromium_path
from tests.viz.report.examples import HOSTILE, LONG_NAME
from workbench.viz.common.labels import percent

pytest.importorskip("playwright", reason="Playwright is not installed, so the page is not tested")
if chromium_path() is None:
    pytest.skip("there is no chromium on PATH, so the page is not tested", allow_module_level=True)

NAMES = "#species-table tbody th"


@pytest.fixture(scope="module")
def browser():
    with chromium() as found:
        yield found


@pytest.fixture(scope="module")
def address(bench, tmp_path_factory):
    path = tmp_path_factory.mktemp("page") / "report.html"
    bench.report(path, "Habit")
    return path.as_uri()


@pytest.fixture
def page(browser, address):
    """Whatever a test does with it, it must log no error and ask for nothing but itself."""
    page, errors, requests = browser.new_page(), [], []
    page.set_default_timeout(15_000)
    page.on("console", lambda message: errors.append(message.text))
    page.on("pageerror", lambda error: errors.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(address)
    yield page
    page.close()
    assert errors == []
    assert requests == [address]


def open_species(page, search):
    page.fill("#search", search)
    page.locator(f"{NAMES} button").first.click()
    page.wait_for_selector("dialog[open]")


def test_search_finds_species_by_name_or_model(page):
    for search, species in (
        ("SYLV dips", ["Dipsacus sylvestris"]),
        ("killer_whale", ["Orcinus orca"]),
        ("nothing like it", []),
    ):
        page.fill("#search", search)
        assert page.locator(NAMES).all_inner_texts() == species
        assert page.inner_text("#matches").startswith(f"{len(species)} of")


def test_sorting_is_by_value_over_all_rows_with_absent_ones_last(page, bench):
    rows = [row for row in bench.compare("Habit").species if row["category"] == "sexual"]
    heading = page.locator("#species-table thead th", has_text="sexual")
    for direction, pick in (("descending", max), ("ascending", min)):
        heading.get_by_role("button").click()
        assert heading.get_attribute("aria-sort") == direction
        expected = pick(rows, key=lambda row: row["elasticity"])["species"]
        assert page.locator(NAMES).first.inner_text() == expected
    page.click("#more")
    cells = page.locator("#species-table tbody td:nth-child(7)").all_inner_texts()
    values = [float(each) for each in cells[: len(rows)]]
    assert values == sorted(values) and set(cells[len(rows) :]) == {"–"}


def test_a_species_opens_and_closes_by_keyboard(page):
    page.focus("#search")
    page.keyboard.type("teasel")
    for _ in range(page.locator("#species-table thead button").count() + 1):
        page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    page.wait_for_selector("dialog[open]")
    assert page.inner_text("#detail-name") == "Dipsacus sylvestris"
    first = page.locator(".loops tbody tr").first.inner_text().split()
    assert first == ["4-5-6", "UUF,", "sexual", "53.93", "53.30", "56.24"]
    assert "14.3755" in page.inner_text(".r0")

    page.keyboard.press("Tab")
    page.keyboard.press("Space")
    chosen = [text[:5] for text in page.locator(".chosen > title").all_text_contents()]
    assert chosen == ["4 → 5", "5 → 6", "6 → 4"]
    page.keyboard.press("Escape")
    assert not page.is_visible("dialog")
    assert page.evaluate("document.activeElement.textContent") == "Dipsacus sylvestris"


def test_a_periodic_loop_is_highlighted_through_its_phases(page):
    open_species(page, "thlaspi")
    page.locator(".loops tbody button").first.click()
    assert page.locator(".arrow.chosen").count() == 4


def test_every_model_draws_with_valid_numbers(page):
    drawn = page.evaluate("""async () => {
        const parts = [];
        for (const number of DATA.species.keys()) {
            const { models, layouts } = await unpacked(number);
            parts.push(...models.map((model) => modelEntry(model, layouts, true).outerHTML));
        }
        return parts;
    }""")
    assert len(drawn) > 70
    assert not [each for each in drawn if "NaN" in each or "undefined" in each]


def test_a_model_that_is_searched_for_is_the_one_unfolded(page):
    open_species(page, "gappy")
    assert "its matrix has missing values" in page.inner_text(".model[open] summary")


def test_hostile_names_stay_text(page):
    assert HOSTILE in page.locator(".group h3:visible").all_inner_texts()
    open_species(page, "harmed")
    assert page.inner_text("#detail-name") == HOSTILE
    assert page.locator(".stages li").all_inner_texts() == [f"1 {HOSTILE}", f"2 {LONG_NAME}"]
    assert "made/<b>$1$" in page.inner_text(".model summary")
    assert page.locator("img").count() == 0 and page.locator("script").count() == 2
    assert page.evaluate("window.harmed") is None


def test_nothing_spills_sideways_on_a_phone(page):
    page.set_viewport_size({"width": 340, "height": 700})
    spill = "(element) => element.scrollWidth - element.clientWidth"
    assert page.locator("html").evaluate(spill) == 0
    open_species(page, "harmed")
    assert page.locator("dialog").evaluate(spill) == 0


def test_the_page_opens_on_the_answer_and_on_species_that_count(page):
    assert page.inner_text("main").startswith(page.inner_text(".lead:visible"))
    assert page.locator("figure:visible").bounding_box()["y"] < 400
    page.click("#more")
    counted = page.locator("#species-table tbody td:nth-child(4)").all_inner_texts()
    assert "0" in counted and counted == sorted(counted, key=lambda count: count == "0")
    assert page.locator(f"{NAMES} i").count() == len(counted) - 2
    upright = page.locator(f"{NAMES}:not(:has(i))").all_inner_texts()
    assert sorted(upright) == ["(no species name)", HOSTILE]


def test_everything_follows_the_switch_of_stages(browser, bench, tmp_path):
    bench.report(tmp_path / "length.html", "Realm", scheme="length", stages="common")
    other = browser.new_page()
    other.goto((tmp_path / "length.html").as_uri())
    assert other.is_checked("input[value=common]")
    for stages in ("common", "published", "common"):
        other.check(f"input[value={stages}]")
        found = bench.compare("Realm", scheme="length", stages=stages)
        models = found.provenance["models_counted"]
        assert f"is {models} models" in other.inner_text(".sample:visible")
        assert other.locator(".flow:visible tr").last.inner_text().split()[1] == str(models)
        drawn = other.locator("figure:visible .cell b").all_inner_texts()
        assert drawn == list(map(percent, found["elasticity"]))

        other.fill("#search", "Plena")
        shares = [percent(r["elasticity"]) for r in found.species if r["species"] == "Plena plena"]
        assert other.locator("#species-table tbody td").all_inner_texts()[3:] == shares
        open_species(other, "Plena")
        assert other.locator(".categories tbody td:nth-child(2)").all_inner_texts() == shares
        other.keyboard.press("Escape")
        open_species(other, "unsplit")
        assert ("excluded" in other.inner_text(".model[open] summary")) == (stages == "common")
        other.keyboard.press("Escape")
    other.close()


def test_traits_have_their_units_or_a_reason(page):
    open_species(page, "killer_whale")
    traits = dict(row.split("\t") for row in page.locator(".traits tr").all_inner_texts())
    assert traits["Life expectancy"].endswith(" years")
    assert traits["Mean sexual reproduction"].endswith("(offspring per step)")
    assert traits["Inertia, upper bound"] == "None: its matrix is reducible"
    page.keyboard.press("Escape")
    open_species(page, "thlaspi")
    assert "no life-history traits: it is not one constant matrix" in page.inner_text(".traits")

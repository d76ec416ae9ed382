import contextlib

import pytest
from playwright.sync_api import expect

from host_tests.browser import chromium
from host_tests.support.simulator import Sim

expect.set_options(timeout=20_000)


@pytest.fixture(scope="module")
def browser():
    if not chromium.PATH:
        pytest.skip(chromium.MISSING)
    with chromium.launched() as launched:
        yield launched


@pytest.fixture
def visit(browser):
    """Gives a simulator and its page. A script error, or a request elsewhere, fails the test."""
    faults = []
    with contextlib.ExitStack() as stack:

        def open_page(view="weigh", width=1200, log_in=True, **options):
            sim = stack.enter_context(Sim(**options))
            sim.say("noise 0")
            context = browser.new_context(viewport={"width": width, "height": 800})
            stack.callback(context.close)
            page = context.new_page()
            address = f"http://127.0.0.1:{sim.ports['http']}/"
            page.on("pageerror", faults.append)
            page.on("console", lambda m: "Security Policy" in m.text and faults.append(m.text))
            page.on("request", lambda r: address in r.url or faults.append(r.url))
            page.goto(f"{address}#{view}")
            if log_in:
                page.click("#account")
                page.get_by_label("Password").press_sequentially(sim.ports["password"])
                page.keyboard.press("Enter")
                expect(page.locator("#account")).to_have_text("Log out")
            return sim, page

        yield open_page
    assert not faults

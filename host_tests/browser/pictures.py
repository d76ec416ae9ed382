"""For `make docs`: takes the manual's pictures of the web page, from the simulator."""

import sys

from playwright.sync_api import expect

from host_tests.browser import chromium
from host_tests.support.simulator import Sim


def main(folder):
    if not chromium.PATH:
        sys.exit(f"The pictures were not taken. {chromium.MISSING}")
    with chromium.launched() as browser, Sim() as sim:
        page = browser.new_page(viewport={"width": 1100, "height": 720})
        page.goto(f"http://127.0.0.1:{sim.ports['http']}/#weigh")
        for kg in (0, 1.5, 4):
            sim.say(f"load {kg}")
            page.wait_for_timeout(2500)
        expect(page.get_by_text("4.000").first).to_be_visible()
        page.screenshot(path=f"{folder}/web.png")


if __name__ == "__main__":
    main(sys.argv[1])

"""The page, logins and bad requests. What the views ask of the API is in the other steps."""

import gzip
from collections.abc import Iterator
from functools import partial

from steelyard_tools.tour.browser import Browser, request
from steelyard_tools.tour.visit import Step, Visit

_STATUS = b'{"op": "status"}'
_BAD_REQUESTS = (
    (404, request("GET /favicon.ico")),
    (400, request("POST /api", b"[" * 200)),
    (401, request("POST /api", b'{"op": "settings"}')),
    (403, request("GET /", Host="elsewhere.invalid")),
    (403, request("POST /api", _STATUS, Origin="http://elsewhere.invalid")),
    (413, request("POST /api", b" " * 1100)),
    (431, request("GET /", Cookie="x" * 8300)),
)


def steps(visit: Visit) -> Iterator[Step]:
    if visit.browser:
        yield Step("web/page", partial(_page, visit, visit.browser))
        yield Step("web/logins", partial(_logins, visit, visit.browser))
        yield Step("web/bad-requests", partial(_bad_requests, visit, visit.browser))


def _page(visit: Visit, browser: Browser) -> None:
    visit.doing = "GET /"
    response = browser.fetch(request("GET /"))
    visit.require(response.status == 200, f"status {response.status}")
    visit.require(b"</html>" in gzip.decompress(response.body), "the page is cut short")
    visit.report.visited.add("web page")


def _logins(visit: Visit, browser: Browser) -> None:
    browser.do("logout")
    browser.log_in()
    visit.report.visited.add("web login")
    visit.require(browser.try_password("a wrong guess").status == 401, "a wrong password passed")
    # A busy board can take longer over a request than the first pause lasts. Each is twice as long.
    again = (browser.post({"op": "login", "password": "another guess"}) for _ in range(3))
    paused = any(response.status == 429 for response in again)
    visit.require(paused, "there is no pause after a wrong password")


def _bad_requests(visit: Visit, browser: Browser) -> None:
    for status, data in _BAD_REQUESTS:
        visit.doing = f"a request that earns {status}"
        found = browser.fetch(data).status
        visit.require(found == status, f"status {found}")

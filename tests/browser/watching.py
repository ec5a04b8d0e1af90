"""A browser tab that notes whatever a page should never do."""

from urllib.parse import urlsplit

# No other host can be reached. Playwright's own routing would switch the browser's cache off.
LOCAL_ONLY = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1"]


class Watched:
    def __init__(self, browser, **options):
        context = browser.new_context(**{"viewport": {"width": 1366, "height": 768}} | options)
        context.set_default_navigation_timeout(90_000)  # A first visit pays for the imports.
        self.page = context.new_page()
        self.faults = []
        self.page.on("console", self._note_message)
        self.page.on("pageerror", lambda error: self.faults.append(f"uncaught: {error}"))
        context.on("request", self._note_request)

    def _note_message(self, message):
        if message.type == "error":
            self.faults.append(f"console: {message.text} ({message.location.get('url')})")

    def _note_request(self, request):
        if _is_outside(request.url):
            self.faults.append(f"outside request: {request.url}")


def _is_outside(url):
    parts = urlsplit(url)
    return parts.scheme in ("http", "https") and parts.hostname not in ("localhost", "127.0.0.1")

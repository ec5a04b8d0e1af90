"""A browser tab that notes whatever a page should never do."""

from urllib.parse import urlsplit


class Watched:
    def __init__(self, browser, **options):
        context = browser.new_context(**{"viewport": {"width": 1366, "height": 768}} | options)
        context.set_default_navigation_timeout(90_000)  # A first visit pays for the imports.
        self.page = context.new_page()
        self.faults = []
        self.page.on("console", self._note_message)
        self.page.on("pageerror", lambda error: self.faults.append(f"uncaught: {error}"))
        context.route(_is_outside, self._refuse)

    def _note_message(self, message):
        if message.type == "error":
            self.faults.append(f"console: {message.text} ({message.location.get('url')})")

    def _refuse(self, route):
        self.faults.append(f"outside request: {route.request.url}")
        route.abort()


def _is_outside(url):
    parts = urlsplit(url)
    return parts.scheme in ("http", "https") and parts.hostname not in ("localhost", "127.0.0.1")

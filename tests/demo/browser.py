"""Drives the demo's page in Chromium, for the tests and the screenshots."""

import shutil
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

NO_BROWSER = "Chromium is not on PATH. On Debian: apt-get install chromium"
_NAMES = ("chromium", "chromium-browser", "google-chrome")


def find_chromium():
    return next(filter(None, map(shutil.which, _NAMES)), None)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=["--disable-gpu", "--disable-quic"])
        yield browser
        browser.close()


class Tab:
    """Each action returns once the page has been drawn again. `page` is Playwright's."""

    def __init__(self, page):
        self.page = page

    def wait(self):
        self.page.locator("body:not(.busy)").wait_for()

    def click(self, name, role="button"):
        """The last button or link with this label: the newest, among messages."""
        inside = self.page.locator("dialog[open]")
        (inside.last if inside.count() else self.page).get_by_role(role, name=name, exact=True).last.click()
        self.wait()

    def keys(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
            self.wait()

    def say(self, text):
        self.page.locator("#text").fill(text)
        self.keys("Enter")

    def go(self, place):
        self.page.locator("#places a", has_text=place).first.click()
        self.wait()

    def become(self, name):
        self.page.get_by_label("You are").select_option(name)
        self.wait()

    def play(self, story, *steps):
        """These steps of one of the guide's stories, or else all."""
        for button in (f"#story-{story}", *(f"#step-{step}" for step in steps or ["all"])):
            self.page.locator(button).click()
            self.wait()

"""One person in one browser window."""

import re
import subprocess

from playwright.sync_api import expect

from tests.system.axe import AXE_SCRIPT

PASSWORD = "correct-horse-battery"
PATIENCE = 60_000  # ms
_SERIOUS = """axe.run(document, {iframes: false, resultTypes: ["violations"]}).then(found =>
    found.violations.filter(item => ["serious", "critical"].includes(item.impact))
        .map(item => `${item.id}: ${item.nodes[0].html}`))"""


def pdf_text(path):
    text = subprocess.run(["pdftotext", "-layout", path, "-"], capture_output=True, check=True)
    return " ".join(text.stdout.decode().split())


def faults_of(page):
    """The serious findings of axe-core, and whether anything is wider than the window."""
    page.evaluate(AXE_SCRIPT.read_text())
    fits = page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    return page.evaluate(_SERIOUS) + ([] if fits else ["scrolls sideways"])


class Visitor:
    def __init__(self, chromium, url, width):
        context = chromium.new_context(base_url=url, viewport={"width": width, "height": 768})
        context.set_default_timeout(PATIENCE)
        self.page, self.errors = context.new_page(), []
        self.main = self.page.locator("main")
        self.page.on("console", lambda line: line.type == "error" and self.errors.append(line.text))
        self.page.on("pageerror", lambda error: self.errors.append(error.message))
        self.page.on("request", lambda sent: sent.url.startswith(url) or self.errors.append(sent))

    def log_in(self, login):
        self.page.goto("/login/")
        self.fill(username=login, password=PASSWORD)
        self.click("Войти")

    def fill(self, **values):
        for name, value in values.items():
            field = self.main.locator(f"[name='{name}']:visible, [name$='-{name}']:visible").first
            if field.get_attribute("data-picker") is not None and value and not value.isdigit():
                self.choose(name, value)
            elif field.evaluate("field => field.tagName") == "SELECT":
                field.select_option(value)
            else:
                field.fill(value)

    def choose(self, name, text):
        """Types into the picker of that name, and takes the first record that has the text."""
        field = f"select:is([name='{name}'], [name$='-{name}'])"
        picker = self.main.locator(f"{field} + .ts-wrapper:visible").first
        picker.locator(".ts-control").click()
        # A version is shown as "name (version 1)", and is found by its name.
        picker.locator("input").fill(text.partition(" (")[0].replace("№", ""))
        picker.locator(".option").filter(has_text=text).first.click()

    def send(self, **values):
        self.fill(**values)
        with self.page.expect_navigation():
            self.main.locator("button.primary").first.click()
        # It waits, since a calculation that ends reloads the page.
        expect(self.main.locator(".errorlist, .notice.error")).to_have_text([])

    def click(self, text):
        named = re.compile(rf"^\s*{re.escape(text)}")
        self.page.wait_for_load_state()
        menu = self.main.locator(".menu:not([open])", has=self.page.get_by_text(named))
        shown = self.main.locator("a:visible, button:visible").filter(has_text=named)
        if menu.count() and not shown.count():
            menu.first.locator("summary").click()
        with self.page.expect_navigation():
            shown.first.click()

    def sees(self, *texts):
        for text in texts:
            expect(self.main).to_contain_text(text)

    def drop(self, *files):
        self.page.set_input_files("[name=files]", files)
        self.sees("Подтвердить и рассчитать")

    def confirm(self):
        """The verdicts, once the worker has calculated them."""
        self.click("Подтвердить и рассчитать")
        expect(self.page.locator("#readiness")).to_be_visible()
        self.page.wait_for_load_state()
        return self.page.locator("#results .verdict").all_inner_texts()

    def sign(self, link):
        self.click(link)
        expect(self.page.frame_locator("iframe").locator("body")).to_contain_text("ПРОЕКТ")
        self.send(password=PASSWORD)

    def download(self, text):
        with self.page.expect_download() as started:
            self.main.locator("a:visible, button:visible").filter(has_text=text).first.click()
        return started.value.path()

    def audit(self):
        assert faults_of(self.page) == [], self.page.url

"""The console's page as an operator uses it, in either browser."""
import time

from selenium.webdriver.common.keys import Keys


class Chromium:
    """The report's browser, with the methods of report/firefox.py."""

    def __init__(self, browser):
        self.browser, self.run, self.go = browser, browser.run, browser.driver.get
        self.picture = browser.driver.get_screenshot_as_png
        self.resize(1280, 900)

    def resize(self, width, height):
        metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.browser.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)

    def click(self, selector):
        self.browser.find(selector).click()

    def send_keys(self, selector, text):
        self.browser.find(selector).send_keys(text)


class Page:
    def __init__(self, browser, address):
        self.browser, self.address = browser, address
        self.load()

    def load(self):
        self.browser.go("about:blank")
        self.browser.go(self.address)
        self.wait(lambda: self.shows("main[aria-busy=false]"))

    def texts(self, selector):
        """Of those that are in view."""
        return self.browser.run("return [...document.querySelectorAll(arguments[0])]"
                                ".filter(node => node.getClientRects().length).map(node => node.textContent)",
                                selector)

    def text(self, selector):
        return " ".join(self.texts(selector))

    def shows(self, selector):
        return bool(self.texts(selector))

    def property(self, selector, name):
        return self.browser.run("return document.querySelector(arguments[0])[arguments[1]]", selector, name)

    def wait(self, condition, answering=False):
        deadline = time.monotonic() + 300
        while not condition():
            assert time.monotonic() < deadline, self.text("#activity")
            if answering:
                assert not self.shows("#activity.failed"), self.text("#activity")
                self.browser.run("document.querySelector('#answer:not([hidden]) button')?.click()")
            time.sleep(0.2)

    def wait_for(self, selector, words="", answering=False):
        self.wait(lambda: any(words in text for text in self.texts(selector)), answering)

    def click(self, selector):
        self.wait_for(f"{selector}:not(:disabled)")
        self.browser.run("document.querySelector(arguments[0]).scrollIntoView({block: 'center'})", selector)
        self.browser.click(selector)

    def type(self, selector, text):
        """In place of what is there."""
        self.click(selector)
        self.browser.run("document.querySelector(arguments[0]).select()", selector)
        self.browser.send_keys(selector, text + Keys.TAB)

    def step(self, name):
        self.click(f"nav a[href='#{name}']")
        self.wait_for(f"#{name}-step")

    def prepare(self):
        self.step("prepare")
        for task, button in ("walk", "walk"), ("level", "meter"), ("reference", "reference"):
            self.click(f"#start-{button}")
            self.wait_for(f"#{task} .standing", "Done", answering=True)

    def start_measuring(self, subject):
        self.step("measure")
        self.type("#subject", subject)
        self.click("#new-session button")

    def pause_at(self, row):
        """Once a take's row matches. The page itself watches, since a rehearsal could outrun the driver."""
        self.browser.run("new MutationObserver((_, observer) => { if (document.querySelector(arguments[0])) {"
                         " observer.disconnect(); document.querySelector('#pause').click(); } })"
                         ".observe(document.querySelector('#takes'), { childList: true })", f"#takes {row}")

    def await_verdict(self):
        self.wait_for("#result-step #reasons li", answering=True)
        return self.text("#headline")

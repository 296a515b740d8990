import pytest

from report.browser import Browser


@pytest.fixture(scope="session")
def one_browser():
    browser = Browser()
    yield browser
    browser.driver.quit()


@pytest.fixture
def browser(one_browser):
    """Whatever a test does in the page, the console must stay empty."""
    yield one_browser
    assert one_browser.console() == []

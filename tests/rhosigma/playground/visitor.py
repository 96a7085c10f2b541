"""Using a playground in a browser, as its reader does."""

from typing import Any
from urllib.parse import quote

CONTROL, RELEASE, ENTER, TAB, ESCAPE, RIGHT = "\ue009", "\ue000", "\ue007", "\ue004", "\ue00c", "\ue014"
_UNTIL = """
const done = arguments[0];
const look = () => (%s) ? done() : setTimeout(look, 10);
setTimeout(look);"""
_AT_REST = """!document.querySelector('#needs, [aria-busy]')
  && [...document.querySelectorAll('button')]
    .every((one) => one.textContent !== 'Stop' || one.ariaDisabled === 'true')"""


class Visitor:
    def __init__(self, browser: Any, address: str) -> None:
        self.browser, self.address = browser, address
        browser.set_script_timeout(300)

    def go(self, **state: str) -> None:
        """Follow a link. If the page is open already, it is not loaded again."""
        self.browser.get(self.address + self.hash(**state))

    @staticmethod
    def hash(**state: str) -> str:
        return "#" + "&".join(f"{key}={quote(text)}" for key, text in state.items())

    def open(self, **state: str) -> str:
        self.go(**state)
        return self.settled()

    def until(self, condition: str) -> None:
        self.browser.execute_async_script(_UNTIL % condition)

    def settled(self) -> str:
        """The outcome, once Python has nothing left to do."""
        self.until(_AT_REST)
        return self.text("output")

    def all(self, selector: str) -> list[Any]:
        return list(self.browser.find_elements("css selector", selector))

    def one(self, selector: str) -> Any:
        return self.browser.find_element("css selector", selector)

    def texts(self, selector: str) -> list[str]:
        return [" ".join(one.text.split()) for one in self.all(selector)]

    def text(self, selector: str) -> str:
        return " ".join(self.one(selector).text.split())

    def click(self, selector: str) -> str:
        self.one(selector).click()
        return self.settled()

    def pick(self, select: str, value: str) -> str:
        return self.click(f'#{select} option[value="{value}"]')

    def write(self, editor: str, text: str) -> str:
        """Put this in place of an editor's text, as by pasting."""
        self.one(f"{editor} .cm-content").send_keys(CONTROL, "a", RELEASE)
        self.browser.execute_cdp_cmd("Input.insertText", {"text": text})
        return self.settled()

    def press(self, *keys: str) -> None:
        self.browser.switch_to.active_element.send_keys(*keys)

    def screen(self, width: int, height: int, scheme: str = "light") -> None:
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
        features = [{"name": "prefers-color-scheme", "value": scheme}]
        self.browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": features})

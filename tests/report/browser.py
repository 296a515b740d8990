"""Headless Chromium, and what a reader of the page can see and hear in it."""
import json
import os
import re
import shutil
from pathlib import Path

import numpy as np
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.action_chains import ActionChains
from selenium.webdriver.common.by import By
from selenium.webdriver.support.ui import WebDriverWait

FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
         "--disable-component-update", "--disable-sync", "--disable-dev-shm-usage", "--mute-audio",
         "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]


class Browser:
    def __init__(self):
        options = webdriver.ChromeOptions()
        for flag in FLAGS + (["--no-sandbox"] if os.geteuid() == 0 else []):
            options.add_argument(flag)
        options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
        program = shutil.which("chromedriver")
        assert program, "the report's tests need Chromium and ChromeDriver (chromium, chromium-driver)"
        self.driver = webdriver.Chrome(service=Service(program), options=options)
        self.driver.set_script_timeout(300)
        self.run = self.driver.execute_script

    def open(self, page, width=1280, anchor=""):
        self.driver.get("about:blank")
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                                    {"width": width, "height": 1000, "deviceScaleFactor": 1, "mobile": False})
        self.console()
        self.requests()
        self.driver.get((page if str(page).startswith("http:") else Path(page).as_uri()) + anchor)
        self.wait(lambda: self.find("main").get_attribute("aria-busy") == "false")
        assert self.console() == []

    def wait(self, condition):
        WebDriverWait(self.driver, 60, 0.05).until(lambda _: condition())

    def console(self):
        return [entry["message"] for entry in self.driver.get_log("browser")]

    def requests(self):
        """The addresses asked for since the last call, but for pictures that the page made itself."""
        events = [json.loads(entry["message"])["message"] for entry in self.driver.get_log("performance")]
        urls = [event["params"]["request"]["url"] for event in events
                if event["method"] == "Network.requestWillBeSent"]
        return [url for url in urls if not url.startswith("data:")]

    def find(self, selector):
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def texts(self, selector):
        return self.run("return d3.selectAll(arguments[0]).nodes().map(node => node.textContent)", selector)

    def point_at(self, selector, across, down):
        """Actions that begin at these shares of the element's width and height."""
        element = self.find(selector)
        box = self.run("arguments[0].scrollIntoView({block: 'center'});"
                       "return arguments[0].getBoundingClientRect()", element)
        actions = ActionChains(self.driver, duration=0)
        actions.w3c_actions.pointer_action.move_to_location(round(box["x"] + across * box["width"]),
                                                            round(box["y"] + down * box["height"]))
        return actions

    def click_map(self, azimuth, elevation):
        self.point_at("#map .border", (180 - azimuth) % 360 / 360, (90 - elevation) / 180).click().perform()

    def shown(self):
        text = self.find("#shown").text.replace("−", "-")
        return [float(number) for number in re.findall(r"-?[\d.]+", text)]

    def ticks(self, plot, axis):
        """The pixels of an axis's ticks, and the numbers written at them."""
        ticks = self.run("return [...document.querySelectorAll(arguments[0])].map(tick =>"
                         " [tick.transform.baseVal[0].matrix[arguments[1]], tick.children[1].textContent])",
                         f"{plot} .axis.{axis} .tick", {"x": "e", "y": "f"}[axis])
        pixels, labels = zip(*ticks)
        return np.array(pixels) - 0.5, np.array([float(label.replace("−", "-")) for label in labels])

    def curve(self, plot, style, x_scale=lambda labels: labels):
        """A curve read off its axes. `x_scale` makes the labels of the x axis linear."""
        path = self.find(f"{plot} path.curve{style}").get_attribute("d")
        x, y = np.array(re.findall(r"[-\d.e]+", path), float).reshape(-1, 2).T
        x_pixels, x_labels = self.ticks(plot, "x")
        return (np.polyval(np.polyfit(x_pixels, x_scale(x_labels), 1), x),
                np.polyval(np.polyfit(*self.ticks(plot, "y"), 1), y))

    def box(self, selector):
        """On the screen."""
        return self.run("return document.querySelector(arguments[0]).getBoundingClientRect()", selector)

    def capture_audio(self):
        self.run(Path(__file__).with_name("offline_audio.js").read_text())

    def render_audio(self, click_after_one_second=None):
        """Three seconds at 48 kHz: ear, sample."""
        return np.array(self.driver.execute_async_script("renderAudio(arguments[0]).then(arguments[1])",
                                                         click_after_one_second))

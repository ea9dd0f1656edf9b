"""Time the lab in Chromium, from a change of a scene of eight bidders to the frame with its result."""

import os
from collections.abc import Iterator

import numpy as np
from playwright.sync_api import Page

from booktools.lab import driver
from booktools.lab.engine.scene import LIMITS

CHANGES, BIDDERS, AIM = 100, 8, 200
CASES = [("Myerson", "Greedy"), ("VCG", "Greedy"), ("Myerson", "Exact"), ("VCG", "Exact")]
# Demands at which most bidders could win alone, and all together rarely can.
DEMANDS = {"ir": (20, 36), "er": (-24, -12)}
# The legend is written anew with each result, and says only "beams" while there is none.
TIMED = """(given) => new Promise((resolve) => {
    const legend = document.getElementById("lab-shades");
    const observer = new MutationObserver(() => {
        if (legend.textContent === "beams") return;
        observer.disconnect();
        requestAnimationFrame(() => resolve(performance.now() - begun));
    });
    observer.observe(legend, { childList: true });
    const begun = performance.now();
    %s
})"""
MOVE = """const marker = document.querySelectorAll(".lab-marker")[given.index];
    marker.dispatchEvent(new KeyboardEvent("keydown", { key: given.key, shiftKey: true }));"""
OPEN = "location.hash = given;"


def moves(page: Page, auction: str, rule: str) -> Iterator[float]:
    """Milliseconds for each move of a seeded walk, from the last question's scene."""
    page.get_by_role("button", name="Greedy or exact").click()
    for choice in (auction, rule):
        page.get_by_label(choice, exact=True).check()
    rng = np.random.default_rng(0)
    while True:
        driver.settle(page)
        index, direction = int(rng.integers(BIDDERS)), rng.choice(["Left", "Right", "Up", "Down"])
        marker = page.locator(".lab-marker").nth(index)
        x, y = (float(marker.get_attribute(f"data-{axis}") or 0) for axis in "xy")
        if {"Left": x > -5, "Right": x < 5, "Up": y < 7, "Down": y > 1.5}[direction]:
            yield page.evaluate(TIMED % MOVE, {"index": index, "key": f"Arrow{direction}"})


def new_scenes(page: Page, auction: str, rule: str) -> Iterator[float]:
    """Milliseconds for each of a seeded series of scenes, opened by their addresses."""
    rng = np.random.default_rng(0)
    while True:
        driver.settle(page)
        n_ir, antennas = rng.integers(BIDDERS + 1), rng.integers(4, 17)
        bidders = "&".join(random_bidder(rng, k, "ir" if k < n_ir else "er") for k in range(BIDDERS))
        market = f"auction={auction.lower()}&rule={rule.lower()}&budget=3&antennas={antennas}&prior=1"
        yield page.evaluate(TIMED % OPEN, f"{bidders}&{market}&selected=1")


def random_bidder(rng: np.random.Generator, name: int, kind: str) -> str:
    x, y = (rng.uniform(LIMITS[axis]["min"], LIMITS[axis]["max"]) for axis in "xy")  # type: ignore[index]
    demand, bid = rng.integers(*DEMANDS[kind], endpoint=True), rng.uniform(0.1, 1)
    return f"bidder={kind},{x:.1f},{y:.1f},{demand},{bid:.2f},{bid:.2f},{name}"


def report(page: Page) -> None:
    print(f"Median, 90th percentile and most of {CHANGES} changes in ms, and how many took over {AIM}.")
    for changes in (moves, new_scenes):
        for auction, rule in CASES:
            waits = np.fromiter(changes(page, auction, rule), float, CHANGES)
            figures = f"{np.percentile(waits, [50, 90, 100]).round()}, {(waits > AIM).sum()}"
            load = f", load {os.getloadavg()[0]:.1f}" if hasattr(os, "getloadavg") else ""
            print(f"{changes.__name__}, {auction}, {rule}: {figures}{load}", flush=True)


if __name__ == "__main__":
    with driver.started_lab() as (chromium, page):
        print(f"Chromium {chromium.version}")
        report(page)

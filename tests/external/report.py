"""Opens and prints reports in headless Chromium, and checks them against the result and trace.

Usage: report.py SOURCE_NODE [FOLDER_FOR_SCREENSHOTS]
"""

import json
import random
import re
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser, Page, expect, sync_playwright

EXAMPLE = ["examples/items.csv", "--knapsacks", "examples/knapsacks.csv"]


@dataclass
class Report:
    page: Page
    result: dict[str, Any]
    trace: list[dict[str, Any]]


@dataclass
class Bench:
    program: str
    browser: Browser
    folder: Path
    screenshots: Path | None

    def run(self, *arguments: str | Path) -> None:
        subprocess.run([self.program, *arguments], check=True, stderr=subprocess.DEVNULL)

    @contextmanager
    def report(self, name: str, *arguments: str | Path, traced: bool = True) -> Iterator[Report]:
        """Solves and opens the page. Fails on any error, dialog or request that the page makes."""
        html, result, trace = (self.folder / f"{name}.{end}" for end in ("html", "json", "jsonl"))
        tracing = ["--trace", str(trace)] if traced else []
        self.run("solve", *arguments, "--report", html, "--output", result, *tracing)
        lines = trace.read_text().splitlines() if traced else []

        page = self.browser.new_page(viewport={"width": 1320, "height": 1080})
        page.set_default_timeout(180_000)
        faults: list[str] = []
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("dialog", lambda dialog: faults.append(dialog.message))
        page.on("request", lambda request: faults.append(request.url))
        page.goto(html.as_uri())
        report = Report(page, json.loads(result.read_text()), [json.loads(line) for line in lines])
        check_summary(report)
        if self.screenshots:
            page.screenshot(path=self.screenshots / f"{name}.png")
        yield report
        if self.screenshots and page.locator("#protocol").is_visible():
            page.screenshot(path=self.screenshots / f"{name}-protocol.png", animations="disabled")
        assert faults == [html.as_uri()], faults
        page.close()
        assert html.stat().st_size < 5_000_000
        print(f"ok: {name}, {html.stat().st_size // 1000} kB")

    def check_print(self, name: str, report: Report) -> None:
        """The PDF must name every item once for each kind of load, and for each reason."""
        pdf = (self.screenshots or self.folder) / f"{name}.pdf"
        report.page.pdf(path=pdf, format="A4")
        text = subprocess.check_output(["pdftotext", "-raw", pdf, "-"], text=True)
        knapsacks = report.result["knapsacks"]
        loads = {json.dumps([it["capacity"], it["items"]]): it["items"] for it in knapsacks}
        lists = [*loads.values(), report.result["unplaced"]]
        due = Counter(entry["id"] for entries in lists for entry in entries)
        # A row of a list is an id and its count, which a block of a picture lacks.
        found = Counter(re.findall(r"^\f?(.+?) [\d,]+(?: [\d,.]+)+(?: .*)?$", text, re.MULTILINE))
        assert due and not due - found, due - found
        assert "How it was found" not in text and "lists them" not in text


def check_summary(report: Report) -> None:
    page, result = report.page, report.result
    value = "cost" if "cost" in result else "profit"
    expect(page.locator(f"#{value}")).to_contain_text(f"{result[value]:,}")
    expect(page.locator("#network")).to_be_hidden()
    expect(page.locator("#history path.profit")).to_have_count(1)
    if result["format"] == 1:
        expect(page.locator(".node")).to_have_count(1 + min(len(result["knapsacks"]), 31))
    for reason in {entry["reason"] for entry in result["unplaced"]}:
        count = sum(entry["count"] for entry in result["unplaced"] if entry["reason"] == reason)
        expect(page.locator(f"[data-reason={reason}] h3")).to_contain_text(f"{count:,} item")
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def step_through(report: Report, number: int, limit: int = 15) -> None:
    """Each step must be the trace's next message, and its dot must come to rest at the receiver."""
    page = report.page
    page.locator("#show-protocol").click()
    rounds = sorted({message["round"] for message in report.trace})
    messages = [message for message in report.trace if message["round"] == rounds[number - 1]]
    page.locator("#round").fill(str(number))
    expect(page.locator("#messages li")).to_have_count(len(messages))
    for position, message in enumerate(messages[:limit], 1):
        if position > 1:
            page.locator("#next").click()
        sender, receiver = (message[end] or "source" for end in ("from", "to"))
        expect(page.locator("#position")).to_have_text(
            f"Round {message['round']}, message {position} of {len(messages)}"
        )
        expect(page.locator("#caption")).to_contain_text(
            f"{sender} → {receiver}, {message['kind']}"
        )
        assert node_nearest_dot(page, at_end=False) == message["from"], message
        assert node_nearest_dot(page, at_end=True) == message["to"], message


def node_nearest_dot(page: Page, at_end: bool) -> int:
    nearest: int = page.evaluate(
        """atEnd => {
            const dot = document.getElementById("dot");
            dot.getAnimations().forEach(animation => animation.finish());
            dot.style.offsetDistance = atEnd ? "100%" : "0%";
            const centre = element => {
                const box = element.getBoundingClientRect();
                return [box.x + box.width / 2, box.y + box.height / 2];
            };
            const [x, y] = centre(dot);
            const distances = [...document.querySelectorAll(".node")]
                .map(node => centre(node.querySelector("rect, circle")))
                .map(([nodeX, nodeY]) => Math.hypot(nodeX - x, nodeY - y));
            return distances.indexOf(Math.min(...distances));
        }""",
        at_end,
    )
    return nearest


def check_tree(report: Report) -> None:
    page = report.page
    for row, knapsack in zip(
        page.locator(".knapsack").all(), report.result["knapsacks"], strict=True
    ):
        ids = {entry["id"] for entry in knapsack["items"]}
        assert set(row.locator("tbody td:first-child").all_text_contents()) == ids
        bar, blocks = row.locator(".bar").bounding_box(), row.locator(".block").last.bounding_box()
        assert bar and blocks
        filled = (blocks["x"] + blocks["width"] - bar["x"]) / bar["width"]
        assert abs(filled - knapsack["weight"] / knapsack["capacity"]) < 0.01

    # The first item fits nowhere. The second weighs 4, and goes to the largest knapsack, of 128.
    ring = page.locator(".node .fill").first
    expect(ring).to_have_attribute("stroke-dasharray", "0 1")
    step_through(report, 2)
    expect(page.locator("#caption")).to_contain_text("Take email-digest (weight 4, profit 58)")
    expect(ring).to_have_attribute("stroke-dasharray", f"{4 / 128} 1")
    page.keyboard.press("ArrowRight")
    expect(page.locator("#position")).to_contain_text("Round 3, message 1 ")
    page.locator("#previous").click()
    expect(page.locator("#position")).to_contain_text("Round 2, message 15 ")
    page.locator("#play").click()
    expect(page.locator("#position")).to_contain_text("Round 3,")
    page.locator("#play").click()
    step_through(report, 17, limit=12)


def data_centre() -> dict[str, Any]:
    """Too many requests for the machines, nearly all different."""
    draw = random.Random(1).randint
    items = [
        {"id": f"pod-{number}", "weight": [draw(1, 16), draw(1, 96), draw(0, 4) // 3]}
        for number in range(600)
    ]
    machines = [{"name": "node", "capacity": [64, 384, 4], "quantity": 60}]
    resources = ["cpu", "memory", "gpu"]
    return {"objective": "profit", "resources": resources, "items": items, "knapsacks": machines}


def check_plans(bench: Bench) -> None:
    machines = bench.folder / "machines-input.json"
    machines.write_text(json.dumps(data_centre()))
    jobs = {
        "cuts": "examples/cut-list.csv -k examples/timber.csv --objective cost --kerf 3",
        "vans": "examples/parcels.csv -k examples/vans.csv --resources weight,volume --rules",
        "machines": f"{machines} --time-limit 1s",
    }
    for name, job in jobs.items():
        with bench.report(name, *job.split(), traced=False) as report:
            bench.check_print(name, report)


def main() -> None:
    expect.set_options(timeout=60_000)
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        screenshots = Path(sys.argv[2]) if len(sys.argv) > 2 else None
        bench = Bench(sys.argv[1], browser, Path(folder), screenshots)

        with bench.report("tree", *EXAMPLE, "--algorithm", "tree-greedy") as report:
            check_tree(report)
        with bench.report("default", *EXAMPLE, "--max-rounds", "50") as report:
            step_through(report, 1)
        with bench.report("spawned", *EXAMPLE, "-a", "tree-greedy", "--spawn") as report:
            step_through(report, 2)
        for name in ("mesh", "simple"):
            with bench.report(name, *EXAMPLE, "--algorithm", f"{name}-greedy") as report:
                step_through(report, 3)

        check_plans(bench)

        markup = '"></script><img src=x onerror=alert(1)>'
        hostile = bench.folder / "hostile-input.json"
        items = [{"id": markup, "weight": 1}, {"id": markup + "!", "weight": 9}]
        hostile.write_text(json.dumps({"items": items, "knapsacks": [{"name": markup, "size": 2}]}))
        with bench.report("markup", hostile, "--algorithm", "tree-greedy") as report:
            step_through(report, 1)
            expect(report.page.locator("#caption")).to_contain_text(markup)
            expect(report.page.locator(".block")).to_have_text(markup)
            expect(report.page.locator("img")).to_have_count(0)

        large = bench.folder / "large.txt"
        bench.run("generate", "--items", "1000000", "--knapsacks", "1000", "--output", large)
        with bench.report("large", large, "-a", "modified-greedy", traced=False) as report:
            expect(report.page.locator(".histogram i")).to_have_count(11)
            expect(report.page.locator("#next")).to_have_count(0)


if __name__ == "__main__":
    main()

"""The workbench and the reports as a browser shows them. Run it with .ci/browser."""

import json
import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

import jsonschema
from playwright.sync_api import Browser, Locator, expect, sync_playwright

PROBITY = os.environ["PROBITY"]
EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
SHOP = [f"--policy={EXAMPLES}/shop/policy.toml", f"{EXAMPLES}/shop/log.jsonl"]
METER = [f"--policy={EXAMPLES}/smart-meter/policy.toml", f"{EXAMPLES}/smart-meter/paper.arch"]
HOSTILE = "<script>alert(1)</script>\"'><img src=x onerror=alert(2)></title></svg>&amp;#?/../{0}"
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


class Case(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def probity(self, *arguments: str) -> str:
        done = subprocess.run([PROBITY, *arguments], cwd=self.folder, capture_output=True, text=True, check=False)
        self.assertIn(done.returncode, (0, 1, 3), done.stderr)
        return done.stdout

    def hostile(self) -> list[str]:
        """Writes a log in which every name is markup."""
        events = [
            ("consent", "subject purpose"),
            ("collect", "subject type ref place origin"),
            ("use", "ref purpose reason"),
            ("break_glass", "subject kind reason"),
        ]
        lines = (
            json.dumps({"time": f"2026-01-0{day}T00:00:00Z", "event": kind, **dict.fromkeys(fields.split(), HOSTILE)})
            for day, (kind, fields) in enumerate(events, 1)
        )
        (self.folder / "<b> log.jsonl").write_text("\n".join(lines))
        (self.folder / "policy.toml").write_text("version = 1\n[policy.p]\ntypes = ['*']\nuse.purposes = ['<i>']")
        return ["<b> log.jsonl"]


class Sarif(Case):
    def test_every_kind_of_run_is_valid(self) -> None:
        schema = json.loads(Path(os.environ["SARIF_SCHEMA"]).read_text())
        validator = jsonschema.Draft7Validator(schema)
        self.probity("check", *SHOP, "--as-of=2025-03-14", "--output=old.json")
        waiting = json.loads(self.probity("check", *SHOP, "--rule=break-glass", "--format=json"))["findings"][0]
        self.probity("review", *SHOP, "--by=dpo", "--clear", waiting["id"])
        (self.folder / "bad.jsonl").write_text("{}")
        (self.folder / "local.jsonl").write_text('{"time":"2025-03-30T02:30:00","event":"own","subject":"c101"}')
        for command in (
            ["check", *SHOP, "--baseline=old.json", "--decisions=decisions.jsonl"],
            ["check", *SHOP, "bad.jsonl", "--skip-invalid"],
            ["check", *SHOP, "local.jsonl", "--strict"],
            ["check", *SHOP, "--subject=nobody"],
            ["check", *self.hostile()],
            ["conform", *METER],
        ):
            with self.subTest(command):
                report = json.loads(self.probity(*command, "--format=sarif"))
                validator.validate(report)
        report["runs"][0]["results"][0]["level"] = "grave"
        self.assertFalse(validator.is_valid(report))


class Pages(Case):
    browser: Browser

    @classmethod
    def setUpClass(cls) -> None:
        playwright = cls.enterClassContext(sync_playwright())
        cls.browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        cls.addClassCleanup(cls.browser.close)

    def setUp(self) -> None:
        super().setUp()
        self.page = self.browser.new_page(viewport={"width": 1280, "height": 800})
        self.addCleanup(self.page.close)
        self.base = self.folder.as_uri()
        # A refusal by the content security policy shows as an error on the console.
        self.complaints: list[str] = []
        self.requests: list[str] = []
        self.page.on("console", lambda message: self.complaints.append(message.text))
        self.page.on("dialog", lambda dialog: self.complaints.append(dialog.message))
        self.page.on("request", lambda request: self.requests.append(request.url))

    def tearDown(self) -> None:
        self.assertEqual(self.complaints, [])
        self.assertEqual([url for url in self.requests if not url.startswith((self.base, "data:"))], [])

    def serve(self, *arguments: str) -> None:
        command = [PROBITY, "serve", *arguments]
        server = subprocess.Popen(command, cwd=self.folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        self.enterContext(server)
        self.addCleanup(server.kill)
        assert server.stdout
        self.base = server.stdout.readline().decode().strip()
        self.page.goto(self.base)

    def tab_to(self, target: Locator) -> None:
        for _ in range(60):
            self.page.keyboard.press("Tab")
            if target.evaluate("it => it === document.activeElement"):
                return
        self.fail(f"the keyboard cannot reach {target}")

    def enter(self) -> None:
        with self.page.expect_navigation():
            self.page.keyboard.press("Enter")

    def follow(self, name: str) -> None:
        self.tab_to(self.page.get_by_role("link", name=name).first)
        self.enter()

    def assert_sound(self) -> None:
        """The page keeps axe's rules of accessibility, and is no wider than the window."""
        self.page.evaluate(Path(os.environ["AXE"]).read_text())
        faults = "it => it.violations.map(fault => [fault.id, fault.nodes[0].html, fault.nodes[0].failureSummary])"
        self.assertEqual(self.page.evaluate(f"axe.run({{preload: false}}).then({faults})"), [], self.page.url)
        self.assertTrue(self.page.evaluate("document.documentElement.scrollWidth <= innerWidth"), self.page.url)

    def test_the_keyboard_leads_from_the_verdict_to_the_forgotten_backup(self) -> None:
        self.serve(*SHOP)
        expect(self.page.locator(".banner")).to_contain_text("Violation")
        self.follow("Findings")
        self.tab_to(self.page.get_by_role("searchbox"))
        self.page.keyboard.type("backup")
        self.enter()
        self.page.reload()
        expect(self.page.locator("tbody tr")).to_have_count(1)
        self.follow("erasure-deadline")
        expect(self.page.locator(".remedy")).to_contain_text("policy.toml:13")
        self.follow("c101")

        backup = self.page.locator(".stay", has_text="nightly/101")
        expect(backup.locator(".fate")).to_contain_text("still held")
        expect(self.page.locator(".stay .late")).to_have_count(1)
        late, deadline = backup.locator(".late").bounding_box(), backup.locator(".deadline").bounding_box()
        judged = self.page.locator(".judged").bounding_box()
        assert late and deadline and judged
        self.assertAlmostEqual(late["x"], deadline["x"] + deadline["width"] / 2, delta=2)
        self.assertAlmostEqual(late["x"] + late["width"], judged["x"], delta=3)

    def test_the_overview_leads_to_those_who_were_harmed(self) -> None:
        self.serve(*SHOP)
        expect(self.page.locator("h2").first).to_have_text("To do today")
        expect(self.page.locator(".tasks tbody tr").first).to_contain_text("c101")
        self.follow("Erasure overdue")
        expect(self.page.locator("tbody tr")).to_have_count(1)

    def test_a_project_shows_its_sources_and_folds_what_is_never_logged(self) -> None:
        for name, kind, days in (("shop", "collect", (1, 2, 3)), ("desk", "delete_request", (28,))):
            events = ({"time": f"2026-01-{day:02}", "event": kind, "subject": "u1", "type": "t"} for day in days)
            (self.folder / f"{name}.jsonl").write_text("\n".join(map(json.dumps, events)))
        sources = "[[source]]\nlogs = ['shop.jsonl']\n[[source]]\nlogs = ['desk.jsonl']"
        (self.folder / "probity.toml").write_text(f"version = 1\n{sources}")
        (self.folder / "policy.toml").write_text("version = 1\n[policy.p]\ntypes = ['t']\ndeclare = ['collect']")
        self.probity("check", "--output=report.html")
        self.page.goto((self.folder / "report.html").as_uri())
        expect(self.page.locator(".sources")).to_contain_text("It ends 25 days before")
        self.assert_sound()
        expect(self.page.locator(".fold tbody tr").first).to_be_hidden()
        self.tab_to(self.page.locator(".fold summary"))
        self.page.keyboard.press("Enter")
        expect(self.page.locator(".fold tbody tr").first).to_be_visible()

    def test_the_keyboard_decides_a_finding(self) -> None:
        self.serve(*SHOP)
        self.follow("Review")
        self.page.get_by_label("Decided by").fill("dpo")
        self.page.keyboard.press("Enter")
        self.assertFalse((self.folder / "decisions.jsonl").exists())
        self.page.get_by_label("Uphold").focus()
        self.page.keyboard.press("ArrowRight")
        self.page.keyboard.press("Tab")
        self.page.keyboard.type("ticket 7 names the purpose")
        self.enter()
        expect(self.page.get_by_role("status")).to_have_text("2 findings await a decision")
        expect(self.page.get_by_label("Decided by")).to_have_value("dpo")
        self.assert_sound()
        report = self.probity("check", *SHOP, "--decisions=decisions.jsonl")
        self.assertRegex(report, "cleared by dpo .*ticket 7 names the purpose")

    def test_every_view_is_accessible_and_fits_a_narrow_window(self) -> None:
        self.serve(*SHOP)
        finding = json.loads(self.probity("check", *SHOP, "--format=json"))["findings"][3]["id"]
        for width in (1280, 420):
            self.page.set_viewport_size({"width": width, "height": 800})
            for view in ("", "findings", f"finding?id={finding}", "people", "person?subject=c103", "review"):
                self.page.goto(self.base + view)
                self.assert_sound()

    def test_a_design_shows_its_diagram_and_proofs(self) -> None:
        self.serve(METER[0], "--design", METER[1], f"{EXAMPLES}/smart-meter/log.jsonl")
        self.follow("Design")
        expect(self.page.locator(".diagram svg")).to_be_visible()
        expect(self.page.locator(".diagram svg")).to_contain_text("meter")
        expect(self.page.locator(".proof").first).to_contain_text("paper.arch:")
        self.assert_sound()

    def test_hostile_names_are_shown_as_text(self) -> None:
        self.serve(*self.hostile())
        self.follow("People")
        self.follow("<script>")
        expect(self.page.locator("h1")).to_contain_text(HOSTILE[:80])
        for view in (self.page.url, self.base, self.base + "findings", self.base + "review"):
            self.page.goto(view)
            expect(self.page.locator("main")).to_contain_text("<script>alert(1)</script>")
            expect(self.page.locator("script, img")).to_have_count(0)

    def test_a_script_that_got_into_a_page_would_not_run(self) -> None:
        self.serve(*SHOP)
        self.page.evaluate(
            "document.body.append(Object.assign(document.createElement('script'), {text: 'window.ran = true'}))"
        )
        self.assertIsNone(self.page.evaluate("window.ran"))
        self.assertIn("Content Security Policy", self.complaints.pop())

    def test_a_report_is_one_file_that_prints(self) -> None:
        for command, words in (
            (["check", *SHOP], "nightly/101"),
            (["conform", *METER], "paper.arch:"),
            (["check", *self.hostile()], HOSTILE),
        ):
            self.probity(*command, "--output=report.html")
            self.requests.clear()
            self.page.goto((self.folder / "report.html").as_uri())
            expect(self.page.locator("main")).to_contain_text(words)
            expect(self.page.locator("script, img")).to_have_count(0)
            self.assertEqual(self.requests, [self.page.url])
            self.assert_sound()
            self.assertTrue(self.page.pdf().startswith(b"%PDF"))


if __name__ == "__main__":
    unittest.main(verbosity=2)

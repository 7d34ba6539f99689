import assert from "node:assert/strict";
import { test } from "node:test";
import { DESK, Plant, tap } from "./plant.js";

/** What a sheet of A4 leaves between a browser's usual margins. */
const A4 = { width: 718, height: 1047 };
const PHONE = { width: 360, height: 740 };

/**
 * The sample extruder with its order book, and the first rack of its plan.
 * @param {import("node:test").TestContext} t
 */
async function extruder(t) {
  const plant = await Plant.for(t, { isSample: true, viewport: DESK });
  plant.run("dies", "import", plant.file("dies.csv"));
  plant.run("orders", "import", plant.file("orders.csv"));
  const rack = plant.batches().find((batch) => batch.load) ?? assert.fail("nothing is aged");
  const page = await plant.screens.newPage();
  /** @param {string} path */
  const show = (path) => page.goto(`http://${plant.address}${path}`);
  return { plant, rack, page, show };
}

test("the figures go up to now when another period is chosen, unless an end was given", async (t) => {
  const { plant, rack, page, show } = await extruder(t);
  await show("/figures");
  plant.run("report", rack.id, "aging-finished", "--alone");
  const loads = page.locator("figcaption", { hasText: "Loads" }).locator("strong");
  await page.locator("[name=by]").selectOption("shift");
  await tap(page, "Show");
  await page.waitForURL(/by=shift/);
  assert.equal(await loads.textContent(), "1");
  await page.getByRole("cell", { name: "Night", exact: true }).first().waitFor();

  await page.locator("[name=until]").fill("2026-01-05T06:00");
  await tap(page, "Show");
  await page.waitForURL(/until=2026/);
  assert.equal(await loads.textContent(), "0");
  assert.equal(await page.locator("[name=until]").inputValue(), "2026-01-05T06:00");
});

test("a run list has each order once under its die, and every record fits A4 and a phone", async (t) => {
  const { plant, rack, page, show } = await extruder(t);
  const order = rack.orderIds[0] ?? "";
  plant.run("orders", "update", order, "--set-label", `note=${"W".repeat(100)}`);
  const { line, load, setupStart } = plant.batches().find((it) => it.orderIds[0] === order) ?? rack;
  const runList = `/stations/${line}/run-list?at=${setupStart}`;

  await show(runList);
  await page.getByRole("heading", { name: /^(Early|Late|Night): / }).waitFor();
  const columns = await page.locator("thead th").allTextContents();
  assert.deepEqual(columns.slice(0, 3), ["Order", "Pieces", "Cut length"]);
  assert.equal(await page.getByText(order, { exact: true }).count(), 1);
  assert.match(await page.locator("tbody", { hasText: order }).innerText(), /^Die .*\d+ mm/s);
  assert.doesNotMatch(await page.locator("table").innerText(), /B-\d/);

  const overflow = () => page.evaluate(() => document.documentElement.scrollWidth - innerWidth);
  const others = [`/history?order=${order}`, "/figures?by=shift", "/capacity"];
  await page.setViewportSize(A4);
  await page.emulateMedia({ media: "print" });
  for (const path of [runList, `/loads/${load}`]) {
    await show(path);
    await page.getByText("W".repeat(100)).first().waitFor();
    const box = await page.locator(".box").first().boundingBox();
    assert.ok(box && box.x + box.width <= A4.width, path);
  }
  // A rack that is made gives the figures their columns of pieces and tonnes.
  plant.run("report", rack.id, "extrusion-finished");
  for (const path of others) {
    await show(path);
    assert.equal(await overflow(), 0, path);
  }

  await page.setViewportSize(PHONE);
  await page.emulateMedia({ media: "screen" });
  for (const path of [runList, `/loads/${rack.id}`, ...others]) {
    await show(path);
    assert.equal(await overflow(), 0, path);
  }
});

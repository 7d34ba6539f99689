import assert from "node:assert/strict";
import { test } from "node:test";
import { DESK, Plant, press, SHOP, tap } from "./plant.js";

/** @import { Page } from "playwright-core" */
/** @typedef {{ orderId: string, die: string, pieces: number }} Part */
/** @typedef {{ id: string, line: string, load?: string, setupStart: string, parts: [Part] }} Rack */

const HOUR_MS = 3_600_000;

/** The sample extruder with its whole order book. @param {import("node:test").TestContext} t */
async function extruder(t) {
  const plant = await Plant.for(t, { isSample: true, viewport: DESK });
  plant.run("dies", "import", plant.file("dies.csv"));
  plant.run("orders", "import", plant.file("orders.csv"));
  /** @type {Rack[]} */
  const racks = JSON.parse(plant.run("schedule", "--replan", "--json")).batches;
  racks.sort((one, other) => one.setupStart.localeCompare(other.setupStart));
  return { plant, racks };
}

/** Waits until the chart has been drawn for the width of the page. @param {Page} board */
function fits(board) {
  return board.waitForFunction(() => {
    const chart = document.getElementById("chart");
    const drawn = Number(chart?.querySelector("svg")?.getAttribute("width"));
    return drawn === chart?.clientWidth;
  });
}

/**
 * A bar of this order on a press.
 * @param {Page} board
 * @param {string} order
 */
function barsOf(board, order) {
  return board.locator(`#chart [data-kind=line] [data-order="${order}"]`);
}

/** @param {Page} board */
function windowStart(board) {
  return board.locator("#chart svg").getAttribute("data-from");
}

test("a run is one bar in the plant's words, is dragged whole, and falls into racks on zooming in", async (t) => {
  const { plant, racks } = await extruder(t);
  const racksOf = (/** @type {Rack} */ rack) =>
    racks.filter((it) => it.parts[0].orderId === rack.parts[0].orderId);
  const first = racks.find((rack) => racksOf(rack).length >= 4) ?? assert.fail("no order has four racks");
  const { orderId, die } = first.parts[0];
  const from = Date.parse(first.setupStart) - HOUR_MS / 10;
  const board = await plant.open(`/?from=${from}&span=${20 * HOUR_MS}`);
  await fits(board);
  const run = barsOf(board, orderId).and(board.locator("[data-racks]")).first();
  assert.match(
    (await run.locator("title").textContent()) ?? "",
    new RegExp(`^Die ${die} · ${orderId} · \\d+ × \\d+ mm`),
  );
  const labels = await board.locator("#chart [data-kind=line] text").allTextContents();
  assert.ok(
    labels.some((label) => label.startsWith(die)),
    labels.join(),
  );
  assert.ok(!labels.some((label) => /^(B-\d+|\d{1,3})$/.test(label)), labels.join());

  const box = (await run.boundingBox()) ?? assert.fail("the run is not drawn");
  await board.mouse.move(box.x + 5, box.y + 10);
  await board.mouse.down();
  await board.mouse.move(box.x + 400, box.y + 10, { steps: 4 });
  await board.locator("#dragged").getByText(`All of ${orderId} to ${first.line}`).waitFor();
  await board.mouse.up();
  assert.ok(await board.getByLabel("Take the rest of its order along").isChecked());
  await board.keyboard.press("Escape");
  await board.getByRole("heading", { name: `Die ${die} · ${orderId}` }).waitFor();
  await tap(board, "Pin");
  await board.getByRole("button", { name: "Unpin" }).waitFor();

  const close = await plant.open(`/?from=${from}&span=${HOUR_MS}`);
  await close
    .locator("#chart [data-kind=line] text", { hasText: /^\d+ × \d+ mm$/ })
    .first()
    .waitFor();
  await barsOf(close, orderId).locator(".outline").first().waitFor({ state: "attached" });
});

test("what is opened or found is marked and panned to once, while a press reports", async (t) => {
  const { plant, racks } = await extruder(t);
  const next = racks[0] ?? assert.fail("nothing is planned");
  const last = racks.findLast((rack) => rack.load) ?? assert.fail("nothing is aged");
  const order = last.parts[0].orderId;
  const board = await plant.open("/");
  const marked = barsOf(board, order).and(board.locator("[aria-current]")).first();
  assert.equal(await barsOf(board, order).count(), 0);
  await board.getByLabel("Search orders").fill(order);
  await marked.waitFor();

  await board.locator(`tr[data-key="${order}"] a[href*=order]`).first().click();
  await board
    .locator(".detail")
    .getByText(/^Die .* × \d+ mm$/)
    .waitFor();
  await board.getByRole("button", { name: "Now", exact: true }).press("Enter");
  await marked.waitFor({ state: "detached" });
  await board.keyboard.press("ArrowRight");
  await board.waitForFunction(
    () =>
      document.querySelector("#chart svg")?.getAttribute("data-from") ===
      new URLSearchParams(location.search).get("from"),
  );
  const panned = await windowStart(board);
  plant.run("report", next.id, "extrusion-started");
  await board.getByLabel("Search orders").fill(next.parts[0].orderId);
  await board.locator(`tr[data-key="${next.parts[0].orderId}"]`).getByText("in progress").waitFor();
  assert.equal(await windowStart(board), panned);

  const opened = await plant.open(`/?order=${order}`);
  await barsOf(opened, order).and(opened.locator("[aria-current]")).first().waitFor();
});

test("a load opens as a whole, and marks its racks", async (t) => {
  const plant = await Plant.for(t, { config: SHOP, viewport: DESK });
  plant.submitRacks("A", 3, "D-1");
  const { load } = plant.batches()[0] ?? assert.fail("A is not planned");
  const board = await plant.open("/?span=28800000");
  await fits(board);
  await board.locator(`[data-load="${load}"]`).click();
  await board.getByRole("heading", { name: `Load ${load}` }).waitFor();
  const racks = plant.batches().filter((batch) => batch.load === load);
  assert.equal(await board.locator("[data-kind=line] [data-batch][aria-current]").count(), racks.length);
  assert.equal(await board.locator(".detail td a[href*=batch]").count(), racks.length);
});

test("no order of the sample plant waits for itself", async (t) => {
  const { plant } = await extruder(t);
  const board = await plant.open("/");
  const rows = await board
    .locator(".orders tbody tr")
    .evaluateAll((all) =>
      all.map((row) => ({ order: row.dataset.key, wait: row.lastElementChild?.textContent ?? "" })),
    );
  const behind = rows.filter(({ wait }) => wait.includes("behind"));
  assert.ok(behind.length > 10);
  for (const { order, wait } of behind) {
    assert.match(wait, /behind (load L-\d+|\S+ on die \S+)$/);
    assert.ok(!wait.includes(`behind ${order} `), `${order} waits for ${wait}`);
  }
});

test("an order's long list of racks opens", async (t) => {
  const plant = await Plant.for(t, { config: SHOP, viewport: DESK });
  plant.submitRacks("A", 110, "D-1");
  const board = await plant.open("/?order=A");
  await board.locator(".detail").getByText("and 94 more").click();
  assert.equal(await board.locator(".detail td a[href*=batch]:visible").count(), 110);
});

test("the legend is whole on a laptop, and the chart fits a phone", async (t) => {
  const config = SHOP + ["3", "4", "5", "6", "7"].map((number) => press(`press-${number}`)).join("");
  const plant = await Plant.for(t, { config, viewport: { width: 1366, height: 768 } });
  plant.submitRacks("A", 3, "D-1");
  const board = await plant.open("/?colour=die");
  await fits(board);
  const lastEntry = board.locator(".legend text").last();
  const isUncovered = await lastEntry.evaluate((entry) => {
    const { right, bottom } = entry.getBoundingClientRect();
    return document.elementFromPoint(right - 2, bottom - 2) === entry;
  });
  assert.ok(isUncovered);

  await board.setViewportSize({ width: 360, height: 740 });
  await board.waitForFunction(
    () => Number(document.querySelector("#chart svg")?.getAttribute("width")) < 360,
  );
  const overflows = await board.locator(".chart").evaluate((card) => card.scrollWidth > card.clientWidth);
  assert.ok(!overflows);
  const edge = await board.locator("#chart").evaluate((chart) => chart.scrollWidth - chart.clientWidth);
  assert.equal(edge, 0);
});

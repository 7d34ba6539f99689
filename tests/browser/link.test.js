import assert from "node:assert/strict";
import { test } from "node:test";
import { draws, linkIs, Plant, says, tap } from "./plant.js";

/**
 * A headless browser has no tabs in the background, so this tells the page that it is in one.
 * @param {import("playwright-core").Page} page
 * @param {boolean} value
 */
function setHidden(page, value) {
  return page.evaluate((value) => {
    Object.defineProperty(document, "hidden", { value, configurable: true });
    document.dispatchEvent(new Event("visibilitychange"));
  }, value);
}

for (const signal of /** @type {const} */ (["SIGTERM", "SIGKILL"])) {
  test(`open pages say that the link is down after ${signal}, and recover without a reload`, async (t) => {
    const plant = await Plant.for(t);
    plant.submit("WO-1");
    const line = await plant.open("/stations/line-1");
    const truck = await plant.open("/stations/truck-1");
    const board = await plant.open("/");
    const pages = [line, truck, board, await plant.open("/stations")];
    let loads = 0;
    for (const page of pages) page.on("load", () => loads++);

    await plant.stop(signal);
    for (const page of pages) await page.getByText(/No connection\. This screen is \d+ s old/).waitFor();
    await tap(line, "Start setup");
    await line.getByText("No answer came to “Start setup B-1”").waitFor();

    await plant.start();
    for (const page of pages) await page.getByText("No connection").waitFor({ state: "hidden" });
    await tap(line, "Start setup");
    await says(line, "Extrude WO-1");
    assert.ok(await line.locator("#unanswered").isHidden(), "the second tap has settled the first");
    await truck.getByText("B-1 is being extruded on line-1.").waitFor();
    await draws(board, "B-1", "running");
    assert.equal(loads, 0);
  });
}

test("a link that goes silent counts as down", async (t) => {
  const plant = await Plant.for(t);
  const line = await plant.open("/stations/line-1");
  plant.signal("SIGSTOP");
  await line.getByText(/This screen is [1-9]\d s old/).waitFor();
  plant.signal("SIGCONT");
  await linkIs(line, "up");
});

test("hidden tabs leave the browser's six connections free, and catch up when shown", async (t) => {
  const plant = await Plant.for(t);
  const first = await plant.open("/stations/line-1");
  await setHidden(first, true);
  for (let tab = 0; tab < 6; tab++) await setHidden(await plant.open("/stations/line-1"), true);
  plant.submit("WO-1");
  await setHidden(first, false);
  await says(first, "Set up WO-1");
});

import assert from "node:assert/strict";
import { test } from "node:test";
import { draws, Plant, posts, says, tap } from "./plant.js";

/** @import { Page } from "playwright-core" */

const START = "batch=B-1&step=extrusion-started";
const FINISH = "batch=B-1&step=extrusion-finished";

/** @param {string | null} form */
function untimed(form) {
  return form?.replace(/&tapped_at=\d+/, "");
}

/** The middle of the large button, where a finger lands whatever the button says. @param {Page} page */
async function target(page) {
  const box = (await page.locator(".main button").boundingBox()) ?? assert.fail("there is no large button");
  return { x: box.x + box.width / 2, y: box.y + box.height / 2 };
}

/** Holds a page's timers, so that two taps are a double tap however slow the machine. @param {Page} page */
async function holdTime(page) {
  await page.clock.pauseAt((await page.evaluate(() => Date.now())) + 5000);
}

test("three terminals take a batch through its life, and the board follows", async (t) => {
  const plant = await Plant.for(t);
  const line = await plant.open("/stations/line-1");
  const truck = await plant.open("/stations/truck-1");
  const oven = await plant.open("/stations/oven-1");
  const board = await plant.open("/");
  await says(line, "Nothing to do");

  plant.submit("WO-1", "--label", "die=<b>D-7</b>");
  await line.getByText("Die <b>D-7</b> · WO-1").waitFor();
  await says(oven, "Wait for B-1");
  await draws(board, "B-1", "firm");
  await tap(line, "Start setup");
  await draws(board, "B-1", "running");
  await tap(line, "Extrusion finished");
  await says(truck, "Load at line-1");
  await tap(truck, "Depart");
  await oven.getByText("B-1 is on its way with truck-1.").waitFor();
  await tap(truck, "Arrived");
  await tap(truck, "Truck is back");
  await says(oven, "Load B-1");
  await tap(oven, "Start aging");
  await tap(oven, "Aging finished");

  for (const page of [line, truck, oven]) await says(page, "Nothing to do");
  await draws(board, "B-1", "done");
  assert.match(plant.run("orders", "show", "WO-1"), /completed/);
});

test("a double tap reports once, also when the screen changes between the taps", async (t) => {
  const plant = await Plant.for(t);
  plant.submit("WO-1");
  await plant.screens.clock.install();
  const line = await plant.open("/stations/line-1");
  const posted = posts(line);
  const { x, y } = await target(line);
  await holdTime(line);

  await line.touchscreen.tap(x, y);
  await line.touchscreen.tap(x, y);
  await says(line, "Extrude WO-1");
  await line.touchscreen.tap(x, y);

  await line.clock.resume();
  await tap(line, "Undo");
  await says(line, "Set up WO-1");
  assert.deepEqual(posted.map(untimed), [START, START], "one report, and its undo");
});

test("a press never acts on a button that came under the finger", async (t) => {
  const plant = await Plant.for(t);
  plant.submit("WO-1");
  const line = await plant.open("/stations/line-1");
  const posted = posts(line);
  const { x, y } = await target(line);

  await line.mouse.move(x, y);
  await line.mouse.down();
  plant.run("report", "B-1", "extrusion-started");
  await says(line, "Extrude WO-1");
  await line.locator(".main form:not([inert])").waitFor();
  await line.mouse.up();

  await tap(line, "Undo");
  await says(line, "Set up WO-1");
  assert.deepEqual(posted.map(untimed), [START], "only the undo");
});

test("a press survives an update that leaves its button as it was", async (t) => {
  const plant = await Plant.for(t);
  plant.submit("WO-1");
  plant.run("report", "B-1", "extrusion-started");
  const line = await plant.open("/stations/line-1");
  const posted = posts(line);
  const { x, y } = await target(line);

  await line.mouse.move(x, y);
  await line.mouse.down();
  plant.submit("WO-2");
  await line.getByRole("list", { name: "Next" }).getByText("B-2").waitFor();
  await line.mouse.up();
  await says(line, "Wait for truck-1");
  assert.deepEqual(posted.map(untimed), [FINISH]);
});

test("a tap on a stale screen acts on the batch shown, and its refusal appears", async (t) => {
  const plant = await Plant.for(t);
  plant.submit("WO-1");
  const line = await plant.screens.newPage();
  await line.route("**/feeds/**", (route) => route.abort());
  await line.goto(`http://${plant.address}/stations/line-1`);
  plant.run("orders", "cancel", "WO-1");
  plant.submit("WO-2");

  await tap(line, "Start setup");
  await line.getByText('batch B-1 was replaced, and "WO-1" is cancelled').waitFor();
  assert.match(plant.run("orders", "show", "WO-2"), /open/);
});

test("the countdown runs on the daemon's time, though the terminal's clock is a day out", async (t) => {
  const plant = await Plant.for(t);
  plant.submit("WO-1");
  plant.run("report", "B-1", "extrusion-started");
  await plant.screens.clock.install({ time: Date.now() + 86_400_000 });
  const line = await plant.open("/stations/line-1");
  const digits = line.getByRole("timer").locator("b");

  // Three minutes of setup and ten of extrusion, less what this check has taken.
  const first = (await digits.textContent()) ?? "";
  assert.match(first, /^(13:00|1[12]:\d\d)$/);
  await digits.filter({ hasNotText: first }).waitFor();
});

test("a station goes down and comes back up", async (t) => {
  const plant = await Plant.for(t);
  const oven = await plant.open("/stations/oven-1");
  await tap(oven, "Station down");
  await oven.getByLabel("Breakdown").tap();
  await tap(oven, "1 hour");
  await says(oven, "Station is down");
  assert.match(plant.run("downtime", "list"), /oven-1.*Breakdown/);
  await tap(oven, "Back up");
  await says(oven, "Nothing to do");
});

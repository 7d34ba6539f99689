// What an operator enters at a terminal is what goes on record, whatever else happens meanwhile.

import assert from "node:assert/strict";
import { test } from "node:test";
import { assertAccessible } from "./accessibility.js";
import { linkIs, Plant, posts, SHOP, says, tap } from "./plant.js";

/** @import { Page } from "playwright-core" */

const PHONE = { width: 360, height: 640 };

/** The sample extruder with its order book. @param {import("node:test").TestContext} t */
async function extruder(t) {
  const plant = await Plant.for(t, { isSample: true });
  plant.run("dies", "import", plant.file("dies.csv"));
  plant.run("orders", "import", plant.file("orders.csv"));
  return plant;
}

/** A shop in which B-1 to B-4 have arrived at an oven for three. @param {import("node:test").TestContext} t */
async function fullYard(t) {
  const plant = await Plant.for(t, { config: SHOP });
  plant.submitRacks("A", 6, "D-1");
  for (const id of ["B-1", "B-2", "B-3", "B-4"]) {
    plant.run("report", id, "extrusion-finished");
    await post(plant, "crane/report", { batch: id, step: "arrived", went: id });
  }
  plant.batches();
  return plant;
}

/** The racks in the order of their tiles. @param {Page} page */
function racks(page, filter = "") {
  return page
    .locator(`.racks input${filter}`)
    .evaluateAll((all) => all.map((it) => it.getAttribute("value")));
}

/** The values of a dialog's choice of racks. @param {Page} page */
function offered(page) {
  return page
    .locator("#scrap option:not([value=''])")
    .evaluateAll((all) => all.map((it) => it.getAttribute("value")));
}

/**
 * Posts as another screen of a station would.
 * @param {Plant} plant
 * @param {string} action
 * @param {Record<string, string>} [fields]
 */
async function post(plant, action, fields) {
  const body = new URLSearchParams(fields);
  const reply = await fetch(`http://${plant.address}/stations/${action}`, { method: "POST", body });
  assert.equal(reply.status, 200, await reply.text());
}

/**
 * Waits until a terminal has all that the daemon knows, by taking its station down and up.
 * @param {Plant} plant
 * @param {Page} page
 * @param {string} station
 */
async function catchUp(plant, page, station) {
  await post(plant, `${station}/down`);
  await page.locator("[data-status=down]").waitFor();
  await post(plant, `${station}/up`);
  await page.locator("[data-status=down]").waitFor({ state: "detached" });
}

/** @param {Page} page */
function scrollsSideways(page) {
  return page.evaluate(() => document.documentElement.scrollWidth > document.documentElement.clientWidth);
}

test("in a shop of real size, a load goes in as it was ticked while the presses report", async (t) => {
  const plant = await extruder(t);
  const planned = plant.batches();
  const queues = ["P7", "P9"].map((line) => planned.filter((batch) => batch.line === line));
  for (const { id } of queues.flatMap((queue) => queue.slice(0, 8)))
    plant.run("report", id, "extrusion-finished");
  plant.batches();
  const ovens = await Promise.all(
    ["oven-1", "oven-2", "oven-3"].map(async (id) => ({ id, page: await plant.open(`/stations/${id}`) })),
  );
  const counts = await Promise.all(ovens.map(async ({ page }) => (await racks(page, ":checked")).length));
  const { id, page } = ovens[counts.indexOf(Math.max(...counts))] ?? assert.fail();

  await page.locator(".racks input:checked").first().tap();
  const tiles = await racks(page);
  const ticked = await racks(page, ":checked");
  for (const line of ["P7", "P9"]) {
    const waiting = plant.batches().filter((batch) => batch.line === line);
    for (const rack of waiting.slice(8, 11)) plant.run("report", rack.id, "extrusion-finished");
  }
  await catchUp(plant, page, id);
  assert.deepEqual((await racks(page)).slice(0, tiles.length), tiles);
  assert.deepEqual(await racks(page, ":checked"), ticked);

  const answer = page.waitForResponse("**/report");
  await page.locator(".main").getByRole("button", { name: "Start aging" }).tap();
  assert.equal(await (await answer).text(), "");
  await page.getByRole("button", { name: "Aging finished" }).waitFor();
  const inOven = await page.locator(".racks b").allTextContents();
  assert.deepEqual(inOven.sort(), ticked.sort());

  const press = await plant.open("/stations/P7");
  await press
    .locator(".job")
    .getByText(/^Die \S+ · \S+$/)
    .waitFor();
  const stations = await plant.open("/stations");
  await stations
    .getByText(/^Die \S+ · \S+ · \d+ × \d+ mm$/)
    .first()
    .waitFor();
  for (const screen of [press, page]) {
    const overflowing = await screen
      .locator(".next li")
      .evaluateAll((all) => all.filter((it) => it.scrollWidth > it.clientWidth).length);
    assert.equal(overflowing, 0);
  }
  for (const screen of [press, page, stations]) {
    await screen.setViewportSize(PHONE);
    assert.equal(await scrollsSideways(screen), false, screen.url());
  }
});

test("the headings follow the ticks, and all of the load that went in can be scrapped", async (t) => {
  const plant = await fullYard(t);
  const oven = await plant.open("/stations/oven-1");
  const planned = await racks(oven, ":checked");
  for (const id of planned) await oven.locator(`[name=went][value=${id}]`).tap();
  await says(oven, "Tick the racks");
  await tap(oven, "As planned");
  assert.deepEqual(await racks(oven, ":checked"), planned);

  for (const id of ["B-1", "B-2", "B-3", "B-4"])
    await oven.locator(`[name=went][value=${id}]`).setChecked(["B-2", "B-4"].includes(id));
  plant.run("report", "B-5", "extrusion-finished");
  await catchUp(plant, oven, "oven-1");
  await says(oven, "Load 2 racks");
  await oven.getByText("200C · 2 racks · 2h · 66% full").waitFor();
  await assertAccessible(oven);

  await oven.locator(".main").getByRole("button", { name: "Start aging" }).tap();
  await tap(oven, "Aging finished");
  await oven.getByRole("button", { name: /Undo.* aged/ }).waitFor();
  assert.deepEqual((await offered(oven)).slice(0, 2), ["B-2 A", "B-4 A"]);
});

test("ticks outlast a plan that leaves their oven nothing to do", async (t) => {
  const config = SHOP.replace("hourly_cost = 100 }", '$&, { id = "oven-2", capacity = 3, shared = true }');
  const plant = await Plant.for(t, { config });
  await post(plant, "oven-2/down");
  plant.submitRacks("A", 2, "D-1");
  for (const id of ["B-1", "B-2"]) plant.run("report", id, "arrived");
  plant.batches();
  const oven = await plant.open("/stations/oven-1");
  await oven.locator("[name=went][value=B-1]").uncheck();
  await oven.locator("[name=went][value=B-2]").check();

  await post(plant, "oven-2/up");
  await post(plant, "oven-1/down");
  plant.batches();
  await oven.locator(".unplanned").waitFor();
  assert.deepEqual(await racks(oven, ":checked"), ["B-2"]);
});

test("Rack full is undone whole, and its full rack is scrapped only after a question", async (t) => {
  const plant = await Plant.for(t, { config: SHOP });
  plant.submitRacks("A", 3, "D-1");
  const station = plant.batches()[0]?.line ?? "";
  const line = await plant.open(`/stations/${station}`);
  await tap(line, "Start setup");
  await tap(line, "Rack full");
  await tap(line, "B-1 full, B-2 started");
  await line.getByRole("button", { name: "Undo B-1 started" }).waitFor();
  await tap(line, "Rack full B-1, then B-2");
  await line.getByText("B-1 full, B-2 started").waitFor();

  await line.locator("[data-opens=scrap]").tap();
  assert.deepEqual(await offered(line), ["B-1 A", "B-2 A"]);
  await line.getByLabel("Batch and order").selectOption({ label: "A · size 1 · B-1" });
  await line.getByLabel("Surface").tap();
  await line.locator("[value=scrap]").tap();
  await line
    .locator("#scrap[open]")
    .getByText("B-1 holds size 1 of A. Enter how much is still good")
    .waitFor();

  // The next rack's end takes B-1 off the offer, but not out of the open dialog.
  plant.run("report", "B-2", "extrusion-finished");
  await catchUp(plant, line, station);
  await line.getByLabel("still good").fill("0");
  await line.locator("[value=scrap]").tap();
  await tap(line, "No, go back");
  assert.doesNotMatch(plant.run("figures", "--csv", "scrap"), /Surface/);
  await line.locator("[value=scrap]").tap();
  await tap(line, "Yes, do it");
  await line.getByText("Wrote off the scrap of B-1.").waitFor();
  await line.locator("[data-opens=scrap]").tap();
  assert.deepEqual(await offered(line), ["B-2 A"]);
});

test("taps without an answer stay through a reload, until they are sent with their time or dismissed", async (t) => {
  const plant = await Plant.for(t);
  plant.submit("WO-1");
  await plant.screens.clock.install();
  const line = await plant.open("/stations/line-1");
  const posted = posts(line);
  await plant.stop("SIGKILL");
  await tap(line, "Start setup");
  await tap(line, "Station down");
  await tap(line, "1 hour");
  await line.getByText("1 more after this.").waitFor();
  await line.clock.fastForward("10:00");
  await line.getByText(/No answer came to “Start setup B-1”, 1\d min ago/).waitFor();
  await assertAccessible(line);

  await plant.start();
  await line.reload();
  await linkIs(line, "up");
  await tap(line, "Send again");
  await says(line, "Extrude WO-1");
  assert.equal(posted[2], posted[0]);
  assert.match(posted[0] ?? "", /tapped_at=\d+/);
  await line.getByText("“line-1 is down · 1 hour”").waitFor();
  await tap(line, "Dismiss");
  await tap(line, "Yes, do it");
  await line.locator("#unanswered").waitFor({ state: "hidden" });
  assert.equal(posted.length, 3);
});

test("a terminal says why a token gets no buttons, and signing in fits a phone", async (t) => {
  const plant = await Plant.for(t, { needsTokens: true, viewport: PHONE });
  const page = await plant.screens.newPage();
  for (const { token, reason } of [
    {
      token: plant.token("create", "kiosk", "--role", "station", "--station", "oven-1"),
      reason: "“kiosk” reports only for oven-1.",
    },
    { token: plant.token("create", "hall", "--role", "viewer"), reason: "“hall” has the role viewer" },
  ]) {
    await page.goto(`http://${plant.address}/stations/line-1`);
    assert.equal(await scrollsSideways(page), false);
    await page.getByLabel("Token").fill(token);
    await tap(page, "Sign in");
    await page.getByText(reason).waitFor();
    await page.goto(`http://${plant.address}/stations`);
    assert.equal(await scrollsSideways(page), false);
    await page.getByRole("link", { name: "line-1", exact: true }).tap();
    await page.locator(".read-only").getByRole("button", { name: "Sign out" }).tap();
    await says(page, "Sign in");
  }
});

import assert from "node:assert/strict";
import { test } from "node:test";
import { assertAccessible } from "./accessibility.js";
import { DESK, Plant, posts, says, tap } from "./plant.js";

/** @import { Page } from "playwright-core" */

const EXTRUDER = `
planner = { objective = "cost", debounce = "5ms", time_limit = "20ms" }
plant.die_defaults = { preheat = "1h" }
plant.lines = [{ id = "press", initial_labels = { die = "angle-1" } }]
plant.ovens = [{ id = "oven", capacity = 8, shared = true }]
plant.recipes = [{ id = "T6", aging_time = "2h" }]
plant.profiles = [{ id = "angle", grams_per_metre = 1000, pieces_per_rack = 100 }]
plant.dies = [{ id = "angle-1", profile = "angle", rate = 1200 }]
`;

/** @param {Plant} plant */
function order(plant) {
  plant.run("orders", "submit", "--id", "A", "--profile", "angle", "--pieces", "450", "--cut-length", "6000");
  plant.run("schedule", "--replan");
}

/**
 * Taps a button of the open dialog.
 * @param {Page} page
 * @param {string} name
 */
function answer(page, name) {
  return page.locator("dialog[open]").getByRole("button", { name }).tap();
}

test("a press counts its racks, loses its die, goes on with a copy from the die shop, and ends the order", async (t) => {
  const plant = await Plant.for(t, { config: EXTRUDER });
  order(plant);
  const press = await plant.open("/stations/press");
  const shop = await plant.open("/die-shop");
  const posted = posts(press);
  await says(press, "Start A");
  await tap(press, "Start setup");
  await says(press, "Extrude A");
  await tap(press, "One piece fewer");
  plant.run("dies", "add", "angle-2", "--profile", "angle", "--rate", "1200");
  await press.getByRole("button", { name: "One piece fewer" }).tap();
  await assertAccessible(press);
  await tap(press, "Rack full");
  await press.getByText("98 of 450 made").waitFor();
  assert.match(posted[1] ?? "", /pieces=98/);
  await press.getByText("3 more racks").waitFor();
  assert.equal(await press.getByLabel("Pieces on this rack").inputValue(), "100");

  await tap(press, "Die failed");
  await assertAccessible(press);
  await press.locator("dialog[open]").getByLabel("Good pieces").fill("52");
  await answer(press, "Not known");
  await says(press, "Mount angle-2");
  await tap(shop, "angle-2: In the oven");
  await shop.getByRole("row", { name: /angle-2 press .* A heating ✓/ }).waitFor();
  await assertAccessible(shop);
  await shop.emulateMedia({ media: "print" });
  assert.equal(await shop.locator("button:visible, nav:visible").count(), 0);

  await tap(press, "Start setup");
  await press.getByText("2 more racks").waitFor();
  await tap(press, "One more rack");
  await answer(press, "Add a rack");
  await press.getByText("3 more racks").waitFor();
  await tap(press, "Order complete");
  await answer(press, "It is complete");
  await press.getByText("A has only 250 of its 450 pieces").waitFor();
  await answer(press, "Yes, do it");
  await says(press, "Nothing to do");
});

test("a die is added, found, changed and taken down, and an update leaves what is typed", async (t) => {
  const plant = await Plant.for(t, { config: EXTRUDER, viewport: DESK });
  const page = await plant.open("/dies");
  await page.getByText("Add a die").tap();
  await page.getByLabel("Die", { exact: true }).fill("<b>2</b>");
  await page.getByLabel("Profile", { exact: true }).fill("angle");
  await page.getByLabel("Rate in kg/h").fill("900");
  await assertAccessible(page);
  await tap(page, "Add the die");
  await page.getByText("2 of 2 dies").waitFor();
  await page.getByLabel("Search").fill("<b>");
  await tap(page, "Search");
  await page.getByText("1 of 2 dies").waitFor();
  await page.getByRole("link", { name: "<b>2</b>" }).tap();

  await says(page, "Die <b>2</b>");
  await page.getByLabel("Rate in kg/h").fill("950");
  plant.run("dies", "edit", "<b>2</b>", "--used", "70");
  await page.getByText("70 kg").waitFor();
  await tap(page, "Save");
  await page.getByText("Rate from 900 to 950.").waitFor();
  await page.getByLabel("Reason").fill("cracked");
  await tap(page, "Take down");
  await page.getByRole("button", { name: "It is back" }).waitFor();
  await assertAccessible(page);
  assert.match(plant.run("dies", "list", "cracked"), /950 +70 +down: cracked/);
});

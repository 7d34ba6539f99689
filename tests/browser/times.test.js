import assert from "node:assert/strict";
import { test } from "node:test";
import { DESK, Plant, press, tap } from "./plant.js";

/** Oslo repeats 02:00 to 03:00 on 28 October 2040. */
const config = `
plant.time_zone = "Europe/Oslo"
plant.ovens = [{ id = "oven-1", capacity = 3 }]
plant.recipes = [{ id = "T5", aging_time = "2h" }]
${press("press-1")}`;

test("a dialog offers both times of the hour that repeats, and of no other", async (t) => {
  const plant = await Plant.for(t, { config, viewport: DESK });
  const board = await plant.open("/");
  const dialog = board.locator("#downtime");
  const choice = dialog.locator("[name=start_occurrence]");
  await tap(board, "Downtime");
  await dialog.getByLabel("Station").selectOption("press-1");
  await dialog.getByLabel("From").fill("2040-10-28T03:00");
  assert.equal(await choice.isVisible(), false);
  await dialog.getByLabel("From").fill("2040-10-28T02:30");
  await choice.selectOption("second");

  plant.submit("A");
  await board.locator(".orders").getByText("A", { exact: true }).waitFor();
  assert.equal(await choice.isVisible(), true);
  await tap(board, "Enter downtime");
  await board.getByText("Entered the downtime of press-1.").waitFor();
  assert.match(plant.run("downtime", "list", "--json"), /2040-10-28T01:30:00Z/);
});

test("the figures keep the choice in their form", async (t) => {
  const plant = await Plant.for(t, { config, viewport: DESK });
  const page = await plant.screens.newPage();
  await page.goto(`http://${plant.address}/figures?from=2040-10-28T01:30:00Z&until=2040-10-29`);
  const choice = page.locator("[name=from_occurrence]");
  await choice.waitFor();
  assert.equal(await choice.inputValue(), "second");
  await choice.selectOption("first");
  await tap(page, "Show");
  await page.waitForURL(/from_occurrence=first/);
  assert.equal(await choice.inputValue(), "first");
});

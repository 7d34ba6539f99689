import assert from "node:assert/strict";
import { test } from "node:test";
import { DESK, Plant, tap } from "./plant.js";

/** One press with one die, which makes 100 pieces of 6 metres in an hour. Painting takes three days. */
const EXTRUDER = `
planner = { objective = "cost", debounce = "5ms", time_limit = "20ms" }
plant.shipping = { cutoff = "14:00", lead_days = [{ label = "finish", value = "RAL*", days = 3 }] }
plant.lines = [{ id = "press" }]
plant.ovens = [{ id = "oven", capacity = 4, shared = true, hourly_cost = 40 }]
plant.recipes = [
  { id = "T5", grades = ["*-T5"], aging_time = "4h" },
  { id = "T6", grades = ["*-T6"], aging_time = "6h" },
]
plant.profiles = [{ id = "P1", grams_per_metre = 1000, pieces_per_rack = 100 }]
plant.dies = [{ id = "P1-1", profile = "P1", rate = 600 }]
`;

/** @param {import("playwright-core").Locator} dialog */
async function fillInPieces(dialog) {
  await dialog.getByLabel("Profile", { exact: true }).fill("P1");
  await dialog.getByLabel("Pieces", { exact: true }).fill("200");
  await dialog.getByLabel("Cut length").fill("6000");
  await dialog.getByLabel("Grade (alloy").fill("6060-T6");
}

test("a ship day is asked for, and the order is then given an id and added as promised", async (t) => {
  const plant = await Plant.for(t, { config: EXTRUDER, viewport: DESK });
  const board = await plant.open("/");
  const dialog = board.locator("#promise");
  await tap(board, "Promise");
  await fillInPieces(dialog);
  await dialog.getByLabel("Finish").fill("RAL 9016");
  await dialog.getByLabel("Release").fill("2099-01-05T08:00");
  await tap(board, "Find the date");
  // It is aged at 16:00, which counts for Tuesday.
  await dialog.getByText("It can ship on Fri 9 Jan 2099.").waitFor();

  await dialog.locator("[name=id]").fill("N");
  await tap(board, "Add as promised");
  await board.getByText("Added N, to ship on Fri 9 Jan 2099.").waitFor();
  await board
    .locator("tr[data-key=N]")
    .filter({ hasText: /P1-1.*Fri 9 Jan 2099/ })
    .waitFor();
  assert.match(plant.run("orders", "show", "N"), /Recipe +T6.*Ship date +2099-01-09/s);
});

test("an order in pieces is added with a ship date, and is then edited and split", async (t) => {
  const plant = await Plant.for(t, { config: EXTRUDER, viewport: DESK });
  const board = await plant.open("/");
  const dialog = board.locator("#add");
  await tap(board, "Add an order");
  await dialog.locator("[name=id]").fill("A");
  await fillInPieces(dialog);
  await dialog.getByLabel("Ship date").fill("2099-01-09");
  await dialog.locator(".primary").tap();
  await board.getByText("Added A.").waitFor();
  await board.keyboard.press("Escape");

  await board.locator("tr[data-key=A] a[href*=order]").first().tap();
  await tap(board, "Edit…");
  await board.locator("#edit").getByLabel("Pieces", { exact: true }).fill("300");
  await tap(board, "Save");
  await board.getByText("Saved A.").waitFor();

  await tap(board, "Split…");
  await board.getByLabel("Pieces of the new order").fill("120");
  await board.locator("#split .primary").tap();
  await board.getByText("Split 120 pieces off A as A-2.").waitFor();
  assert.match(plant.run("orders", "show", "A"), /Pieces +180 x 6000 mm.*Ship date +2099-01-09/s);
});

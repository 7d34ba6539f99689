import assert from "node:assert/strict";
import { test } from "node:test";
import { DESK, Plant } from "./plant.js";

test("the die list and the orders of the sample plant are imported with no settings", async (t) => {
  const plant = await Plant.for(t, { isSample: true, viewport: DESK });
  const board = await plant.open("/dies");
  await board.getByRole("link", { name: "Import" }).tap();
  await board.locator("html[data-link=up] #import[open]").waitFor();
  const choose = async (/** @type {string} */ name, /** @type {string} */ content) => {
    await board.locator("[type=file]").setInputFiles(plant.file(name));
    await board.locator(`#preview:not([aria-busy]) [data-ready=${content}]`).waitFor();
  };
  await choose("dies.csv", "dies");
  assert.equal(await board.getByLabel("What to do").isVisible(), false);
  await board.locator("#import .primary").tap();
  await board.getByText("Imported the die list: 76 new").waitFor();

  await choose("orders.csv", "orders");
  assert.equal(await board.getByLabel("What to do").isVisible(), true);
  await board.locator("#import .primary").tap();
  await board.getByText("Imported 120 orders.").waitFor();
  await board.locator("[data-batch]").first().waitFor({ state: "attached" });
  assert.equal(JSON.parse(plant.run("schedule", "--replan", "--json")).unplanned, undefined);
});

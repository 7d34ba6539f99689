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

test("Enter saves no layout, a layout is replaced only on request, and a changed book is shown again", async (t) => {
  const plant = await Plant.for(t, { viewport: DESK });
  plant.submit("A");
  plant.run("orders", "layouts", "save", "erp", "--date-order", "dmy");
  const board = await plant.open("/#import");
  const dialog = board.locator("#import");
  const file = { name: "book.csv", mimeType: "text/csv", buffer: Buffer.from("id,duration\nA,20\n") };
  await dialog.getByLabel("What to do").selectOption("cancel");
  await dialog.locator("select[name=layout]").selectOption("erp");
  await dialog.locator("[type=file]").setInputFiles(file);
  await dialog.getByText("How to read it").tap();
  await dialog.getByLabel("Time zone").fill("Europe/Oslo");
  await dialog.getByLabel("Time zone").press("Enter");
  await dialog.getByRole("button", { name: "Save layout" }).tap();
  await board.getByText("Replace the layout erp?").waitFor();
  await board.getByRole("button", { name: "No, go back" }).tap();
  assert.doesNotMatch(plant.run("orders", "layouts", "list"), /Oslo/);

  await dialog.locator(".primary:enabled").waitFor();
  plant.submit("late");
  await dialog.locator(".primary").tap();
  await dialog.getByText("nothing was imported").waitFor();
  await dialog.getByRole("row", { name: "late not in the file" }).waitFor();
  assert.match(plant.run("orders", "show", "late"), /open/);
  await dialog.locator(".primary").tap();
  await board
    .getByText("Imported: 0 new, 1 updated, 0 unchanged, 1 not in the file and cancelled.")
    .waitFor();
});

test("a preview that fails keeps the choices, and a field takes one value for all rows", async (t) => {
  const plant = await Plant.for(t, { viewport: DESK });
  const board = await plant.open("/#import");
  const dialog = board.locator("#import");
  const file = { name: "book.csv", mimeType: "text/csv", buffer: Buffer.from("Zorp,Minutes\nA,20\n") };
  await dialog.locator("[type=file]").setInputFiles(file);
  await dialog.getByLabel("Meaning of Zorp").selectOption("id=Zorp");
  await dialog.locator(".primary:enabled").waitFor();

  await board.route("**/orders/import/preview", (route) => route.abort(), { times: 1 });
  await dialog.getByText("One value for all rows").tap();
  await dialog.getByLabel("Every row's priority").fill("4");
  await dialog.getByLabel("Every row's priority").blur();
  await dialog.getByText("The file could not be sent").waitFor();
  assert.equal(await dialog.getByLabel("Meaning of Zorp").inputValue(), "id=Zorp");

  await dialog.locator("[type=file]").setInputFiles({ ...file, name: "again.csv" });
  await dialog.locator(".primary:enabled").tap();
  await board.getByText("Imported 1 order.").waitFor();
  assert.equal(JSON.parse(plant.run("orders", "list", "--json")).orders[0].priority, 4);
});

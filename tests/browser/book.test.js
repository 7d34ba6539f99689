import assert from "node:assert/strict";
import { test } from "node:test";
import { DESK, Plant, press, SHOP, says, tap } from "./plant.js";

test("an order is edited, and neither an update nor a new plant takes what is typed", async (t) => {
  const plant = await Plant.for(t, { config: SHOP, viewport: DESK });
  plant.submitRacks("A", 2, "D-1");
  const board = await plant.open("/?order=A");
  const dialog = board.locator("#edit");
  await tap(board, "Edit…");
  await dialog.getByLabel("Priority").fill("7");
  plant.run("orders", "update", "A", "--label", "die=D-9");
  plant.configure(SHOP + press("press-3"));
  plant.run("reload");
  await dialog.getByLabel("press-3").waitFor();
  await board.keyboard.press("Enter");
  await board.getByText("Saved A.").waitFor();
  const { priority, labels } = JSON.parse(plant.run("orders", "show", "A", "--json"));
  assert.deepEqual([priority, labels], [7, { die: "D-9" }]);
  await board.locator("[data-dialog=edit]:focus").waitFor();
});

test("many orders are reprioritised, held, cancelled after a question, and reopened", async (t) => {
  const plant = await Plant.for(t, { viewport: DESK });
  for (const id of ["A", "B", "C"]) plant.submit(id);
  const board = await plant.open("/");
  const press = (/** @type {string} */ name) =>
    board.locator("#selection").getByRole("button", { name }).tap();
  const select = async (/** @type {string[]} */ ...ids) => {
    for (const id of ids) await board.getByLabel(`Select ${id}`, { exact: true }).check();
  };
  await select("A", "C");
  await board.getByLabel("New priority").fill("5");
  await press("Set priority");
  await board.getByText("2 orders are at priority 5.").waitFor();
  await board.getByLabel("Select all on this page").check();
  await press("Hold");
  await board.getByText("3 orders are on hold.").waitFor();

  await select("B", "C");
  await press("Cancel…");
  await tap(board, "No, go back");
  await board.locator("#selection:not([aria-busy])").waitFor();
  assert.doesNotMatch(plant.run("orders", "show", "B"), /cancelled/);
  await press("Cancel…");
  await tap(board, "Yes, do it");
  await board.getByRole("link", { name: "Cancelled" }).tap();
  await board.locator("[formaction='/orders/reopen']").waitFor({ state: "attached" });
  await select("B");
  await press("Reopen");
  await board.getByText("B is back in the book.").waitFor();
});

test("a rack is scrapped at its press, and another is aborted from the board", async (t) => {
  const plant = await Plant.for(t, { config: SHOP });
  plant.submitRacks("A", 3, "D-1");
  const line = await plant.open(`/stations/${plant.batches()[0]?.line}`);
  await tap(line, "Start setup");
  await tap(line, "Rack full");
  await line.getByText("B-1 full, B-2 started").waitFor();
  await line.locator("[data-opens=scrap]").tap();
  await line.getByLabel("Batch and order").selectOption("B-2 A");
  await line.getByLabel("Surface").tap();
  await line.getByLabel("still good").fill("0");
  await line.locator("[value=scrap]").tap();
  await tap(line, "Yes, do it");
  await line.getByText("Wrote off the scrap of B-2.").waitFor();

  const board = await plant.open("/?batch=B-1");
  await tap(board, "Scrap…");
  await board.getByLabel("Batch and order").selectOption("B-1 A");
  await board.locator("#scrap").getByLabel("Reason").fill("Dropped");
  await tap(board, "Abort batch");
  await tap(board, "Yes, do it");
  await board.getByText("This batch was aborted.").waitFor();
  assert.match(plant.run("figures", "--csv", "scrap"), /Dropped,1\r?\nSurface,1/);
});

test("an oven asks before it starts metal that was never extruded", async (t) => {
  const plant = await Plant.for(t);
  plant.submit("WO-1");
  const oven = await plant.open("/stations/oven-1");
  await tap(oven, "Start aging");
  await oven.getByRole("dialog").getByText("B-1 has not started on line-1.").waitFor();
  await tap(oven, "No, go back");
  await tap(oven, "Start aging");
  assert.match(plant.run("orders", "show", "WO-1"), /open/);
  await tap(oven, "Yes, do it");
  await says(oven, "Age B-1");
});

test("a file's column gets its meaning from a drop-down, and the layout is saved", async (t) => {
  const plant = await Plant.for(t, { viewport: DESK });
  const board = await plant.open("/");
  await tap(board, "Import a spreadsheet");
  const buffer = Buffer.from("id,Zorp\nWO-1,12m\n");
  await board.locator("[type=file]").setInputFiles({ name: "orders.csv", mimeType: "text/csv", buffer });
  await board.getByLabel("Meaning of Zorp").selectOption({ label: "extrusion time" });
  await board.locator("#preview:not([aria-busy]) [data-ready]").waitFor();
  await board.getByLabel("Name of the layout").fill("erp");
  await tap(board, "Save layout");
  await board.getByText("Saved the layout erp.").waitFor();
  await board.locator("#import .primary").tap();
  await board.getByText("Imported 1 order.").waitFor();
});

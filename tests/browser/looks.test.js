import assert from "node:assert/strict";
import { test } from "node:test";
import { assertAccessible } from "./accessibility.js";
import { DESK, Plant, press, SHOP, tap } from "./plant.js";

/** A shop in which a load is aged, a rack is under way and an order is late. @param {Plant} plant */
function work(plant) {
  plant.submitRacks("A", 5, "D-1");
  plant.run("report", "B-1", "aging-finished");
  plant.submitRacks("B", 2, "D-2");
  plant.run("orders", "update", "B", "--due-time", "2020-01-01");
  const next =
    plant.batches().find((batch) => batch.orderIds.includes("B")) ?? assert.fail("B is not planned");
  plant.run("report", next.id, "extrusion-started");
  return next;
}

for (const colorScheme of /** @type {const} */ (["light", "dark"])) {
  test(`every page and dialog passes the accessibility check in ${colorScheme} colours`, async (t) => {
    const plant = await Plant.for(t, { config: SHOP, viewport: DESK });
    const { id, line, load } = work(plant);
    const page = await plant.screens.newPage();
    await page.emulateMedia({ colorScheme });
    const live = [
      "/?order=B",
      `/?batch=${id}&colour=die`,
      "/stations",
      `/stations/${line}`,
      "/stations/crane",
      "/stations/oven-1",
    ];
    for (const path of [
      ...live,
      `/?batch=${load}`,
      "/figures",
      "/capacity",
      "/history?order=A",
      `/loads/${load}`,
      `/stations/${line}/run-list`,
      "/absent",
    ]) {
      await page.goto(`http://${plant.address}${path}`);
      await assertAccessible(page);
      const isFirstOfItsKind = [live[0], live[3]].includes(path);
      for (const dialog of isFirstOfItsKind ? await page.locator("main dialog").all() : []) {
        await dialog.evaluate((/** @type {HTMLDialogElement} */ it) => it.showModal());
        await assertAccessible(page);
        await page.keyboard.press("Escape");
      }
    }
  });
}

test("with 30 stations the chart and the orders are both in sight, and rows are filtered, grouped and coloured", async (t) => {
  const more = Array.from({ length: 26 }, (_, number) => press(`hall${number % 2}-press-${number}`));
  const plant = await Plant.for(t, { config: SHOP + more.join(""), viewport: DESK });
  work(plant);
  const board = await plant.open("/");
  const rows = () =>
    board.locator("#chart [data-station]").evaluateAll((all) => all.map((it) => it.dataset.station));
  const bottom = async (/** @type {string} */ selector) =>
    board.locator(selector).evaluate((it) => it.getBoundingClientRect().bottom);
  assert.equal((await rows()).length, 30);
  assert.ok((await bottom("tr[data-key=B]")) < DESK.height);
  const axis = await bottom("#chart .backing");
  await board.locator("#chart").evaluate((chart) => chart.scrollTo(0, 200));
  await board.waitForFunction(
    (was) => document.querySelector("#chart .backing")?.getBoundingClientRect().bottom === was,
    axis,
  );

  await board.getByLabel("Group the rows").selectOption("name");
  await board.getByLabel("Filter the rows").fill("press-24, press-3, ovens");
  await board.waitForFunction(() => document.querySelectorAll("#chart [data-station]").length === 3);
  assert.deepEqual(await rows(), ["hall0-press-24", "hall1-press-3", "oven-1"]);

  await board.getByLabel("Filter the rows").fill("");
  for (const [colouring, key] of [
    ["die", "D-2"],
    ["lateness", "on time"],
  ]) {
    await board.getByLabel("Colour the bars").selectOption(colouring ?? "");
    await board
      .locator(".key")
      .getByText(key ?? "")
      .waitFor();
    const fills = await board
      .locator("[data-tint] > .extrusion")
      .evaluateAll((all) => all.map((it) => getComputedStyle(it).fill));
    assert.equal(new Set(fills).size, 2);
  }
});

test("the figures take another period and give CSV, and a run list prints without its buttons", async (t) => {
  const plant = await Plant.for(t, { config: SHOP, viewport: DESK });
  const { line } = work(plant);
  const page = await plant.open("/");
  await page.getByRole("link", { name: "Figures" }).tap();
  await page.getByRole("img", { name: "Extruded by period" }).locator("rect").first().waitFor();
  await page.getByLabel("From").fill("2026-01-05T00:00");
  await page.getByLabel("Until").fill("2026-01-19T00:00");
  await page.getByRole("combobox").selectOption("week");
  await tap(page, "Show");
  await page.waitForURL(/by=week/);
  const csv = await page
    .getByRole("link", { name: "By period as CSV" })
    .evaluate(async (link) => (await fetch(link.getAttribute("href") ?? "")).text());
  assert.deepEqual(
    csv
      .trim()
      .split("\n")
      .map((row) => row.split(",")[0]),
    ["From", "2026-01-05 00:00", "2026-01-12 00:00", "Total"],
  );

  await page.getByRole("link", { name: "Stations" }).tap();
  await page.getByRole("link", { name: `Run list of ${line}` }).tap();
  await page.locator("tbody", { hasText: "Die D-2" }).getByRole("cell", { name: "B", exact: true }).waitFor();
  await page.emulateMedia({ media: "print" });
  assert.equal(await page.locator("button:visible, nav:visible").count(), 0);
});

test("a browser that is too old says so", async (t) => {
  const plant = await Plant.for(t);
  assert.ok(await (await plant.open("/stations/line-1")).getByText("This browser is too old").isHidden());
  await plant.screens.addInitScript(() => Reflect.deleteProperty(AbortSignal, "timeout"));
  await (await plant.open("/stations/line-1")).getByText("This browser is too old").waitFor();
});

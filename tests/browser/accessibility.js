// The accessibility check of a page as it stands.

import assert from "node:assert/strict";
import axe from "axe-core";

/** @import { Page } from "playwright-core" */

/** @param {Page} page */
export async function assertAccessible(page) {
  await page.evaluate(axe.source);
  const { violations } = /** @type {axe.AxeResults} */ (await page.evaluate("axe.run()"));
  const faults = violations.flatMap(({ id, nodes }) => nodes.map(({ target }) => `${id}: ${target}`));
  assert.deepEqual(faults, [], page.url());
}

// What the planner is looking at. It is kept in the page's address, and the feed is told of each change.

import { follow } from "./feed.js";

/** How long a change waits for the answer to the one before, so that a drag asks no faster than it is served. */
const PATIENCE_MS = 1000;

const view = new URLSearchParams(location.search);
/** @type {number | undefined} */
let awaited;
let isBehind = false;
/** Whether the chart has yet to pan to what was opened or found. An address that has a window keeps it. */
let isPanDue = !view.has("from");

/** @param {string} name */
export function viewed(name) {
  return view.get(name);
}

/**
 * Changes these parts of the view. An empty value restores the default.
 * Once something that is opened or searched for has been drawn, the document gets one `view:opened` event.
 * @param {Record<string, string | number>} changes
 * @param {{ isInSight?: boolean }} [options] Something that is opened on the chart needs no such event.
 */
export function look(changes, { isInSight = false } = {}) {
  for (const [name, value] of Object.entries(changes)) {
    if (value === "") view.delete(name);
    else view.set(name, String(value));
  }
  const finds = changes.search && !view.has("order") && !view.has("batch");
  if (isInSight || "from" in changes) isPanDue = false;
  else if (changes.order || changes.batch || finds) isPanDue = true;
  isBehind = true;
  if (awaited === undefined) catchUp();
}

function catchUp() {
  clearTimeout(awaited);
  awaited = undefined;
  if (!isBehind) return;
  isBehind = false;
  awaited = setTimeout(catchUp, PATIENCE_MS);
  follow(`/feeds/board?${view}`);
  const address = new URLSearchParams(view);
  address.delete("width");
  // Another script may have yet to read the fragment.
  history.replaceState(null, "", (String(address) ? `?${address}` : location.pathname) + location.hash);
}

document.addEventListener("feed:swap", () => {
  // While the view is behind, what has arrived was drawn for an earlier one.
  if (isPanDue && !isBehind) {
    isPanDue = false;
    document.dispatchEvent(new Event("view:opened"));
  }
  catchUp();
});

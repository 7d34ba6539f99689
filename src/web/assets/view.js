// What the planner is looking at. It is kept in the page's address, and the feed is told of each change.

import { follow } from "./feed.js";

/** How long a change waits for the answer to the one before, so that a drag asks no faster than it is served. */
const PATIENCE_MS = 1000;

const view = new URLSearchParams(location.search);
/** @type {number | undefined} */
let awaited;
let isBehind = false;

/** @param {string} name */
export function viewed(name) {
  return view.get(name);
}

/**
 * Changes these parts of the view. An empty value restores the default.
 * @param {Record<string, string | number>} changes
 */
export function look(changes) {
  for (const [name, value] of Object.entries(changes)) {
    if (value === "") view.delete(name);
    else view.set(name, String(value));
  }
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
  history.replaceState(null, "", String(address) ? `?${address}` : location.pathname);
}

document.addEventListener("feed:swap", catchUp);

// Keeps the page's `data-feed` element up to date, and says so when it cannot.
// The element gets a bubbling `feed:swap` event after each update.

import { within } from "./events.js";
import { morph } from "./morph.js";

/** @typedef {{ now: number, speed: number, edition: string, html: string | null }} Message */

/** Three missed heartbeats. A pulled cable gives no other sign. */
const SILENCE_MS = 10_000;
const RETRY_MS = 1000;

const root = document.documentElement;
const banner = document.getElementById("link");
const region = /** @type {HTMLElement | null} */ (document.querySelector("[data-feed]"));

/** @type {EventSource | undefined} */
let source;
/** @type {number | undefined} */
let nextAttempt;
/** The markup of the last update. @type {string | undefined} */
let latest;
/** The daemon's time at its last message, and what this device's two clocks read then. */
let heard = hear(Number(region?.dataset.now ?? Date.now()), 1);

/** The daemon's time in milliseconds since 1970, however wrong this device's clock is. */
export function plantNow() {
  return heard.plant + silence() * heard.speed;
}

/** The milliseconds since the last message. The steady clock stands still while a device sleeps. */
function silence() {
  return Math.max(performance.now() - heard.steady, Date.now() - heard.wall);
}

/**
 * Follows another stream, as after a change of zoom or filter.
 * @param {string} url
 */
export function follow(url) {
  region?.setAttribute("data-feed", url);
  connect();
}

/**
 * @param {number} plant
 * @param {number} speed Above 1 only in the demo.
 */
function hear(plant, speed) {
  return { plant, speed, steady: performance.now(), wall: Date.now() };
}

function disconnect() {
  clearTimeout(nextAttempt);
  source?.close();
}

/** A hidden tab holds no connection, since a browser allows only six to one host. */
function connect() {
  disconnect();
  if (!region?.dataset.feed || document.hidden) return;
  source = new EventSource(region.dataset.feed);
  source.onmessage = (event) => receive(JSON.parse(event.data));
  source.onerror = lose;
  nextAttempt = setTimeout(lose, SILENCE_MS);
}

/** @param {Message} message */
function receive({ now, speed, edition, html }) {
  if (edition !== root.dataset.edition) return location.reload();
  clearTimeout(nextAttempt);
  nextAttempt = setTimeout(lose, SILENCE_MS);
  heard = hear(now, speed);
  showLink("up");
  if (html === null) return;
  latest = html;
  redraw();
}

/** Shows the last update, as is due when a person has let go of something that updates had left alone. */
export function redraw() {
  if (!region || latest === undefined) return;
  const template = document.createElement("template");
  template.innerHTML = latest;
  const focused = document.activeElement;
  morph(region, template.content);
  // An element that changes its place loses the focus.
  if (focused instanceof HTMLElement && focused !== document.activeElement)
    focused.focus({ preventScroll: true });
  region.dispatchEvent(new Event("feed:swap", { bubbles: true }));
}

/** A browser's own retries end at the first error page of a proxy, so these are ours. */
function lose() {
  disconnect();
  showLink("down");
  nextAttempt = setTimeout(connect, RETRY_MS);
  reloadIfSignedOut();
}

/** An EventSource does not tell why it failed. The reloaded page asks for a token. */
async function reloadIfSignedOut() {
  const asking = fetch(region?.dataset.feed ?? "", { method: "HEAD", signal: AbortSignal.timeout(RETRY_MS) });
  const response = await asking.catch(() => undefined);
  if (response?.status === 401) location.reload();
}

/** @param {"up" | "down"} state */
function showLink(state) {
  root.dataset.link = state;
  if (!banner) return;
  banner.hidden = state === "up";
  banner.textContent =
    state === "up" ? "" : `No connection. This screen is ${age(silence())} old. Trying again…`;
}

/** "40 s", "3 min" or "1 h 5 min". @param {number} millis */
export function age(millis) {
  const seconds = Math.floor(millis / 1000);
  if (seconds < 60) return `${seconds} s`;
  const minutes = Math.floor(seconds / 60);
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

document.addEventListener("close", (event) => within(event, "[data-still]") && redraw(), true);
document.addEventListener("visibilitychange", connect);
setInterval(() => root.dataset.link === "down" && showLink("down"), 1000);
connect();

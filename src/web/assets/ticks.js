// Keeps the headings of an oven or a crane in line with the racks that are ticked.

import { within } from "./events.js";
import { redraw } from "./feed.js";

/** @returns {HTMLInputElement[]} */
export function tickedRacks() {
  return [...document.querySelectorAll(".choice input:checked")].filter(
    (tick) => tick instanceof HTMLInputElement,
  );
}

function tally() {
  const place = document.querySelector(".choice .tally");
  if (!(place instanceof HTMLElement)) return;
  const racks = tickedRacks().map((tick) => tick.dataset);
  const isEntered = document.querySelector(".choice [data-entered]") !== null;
  const toCome = isEntered
    ? 0
    : document.querySelectorAll(".choice li:not(.other) input:not(:checked)").length;
  // Until something can go, the plan's own words say what is coming.
  if (!isEntered && racks.length === 0) return;

  const distinct = (/** @type {string} */ name) =>
    [...new Set(racks.map((rack) => rack[name]))].join(" and ");
  const count = `${racks.length} ${racks.length === 1 ? "rack" : "racks"}`;
  const size = racks.reduce((sum, rack) => sum + Number(rack.size), 0);
  const [longest] = [...racks].sort((one, other) => Number(other.cycleMillis) - Number(one.cycleMillis));
  const capacity = Number(place.dataset.capacity);
  const facts = [
    distinct("temperature"),
    racks[0]?.line ? `${count} from ${distinct("line")}` : count,
    longest?.cycle,
    capacity > 0 && `${Math.floor((size * 100) / capacity)}% full`,
    toCome > 0 && `${toCome} more to come`,
  ];
  place.textContent = facts.filter(Boolean).join(" · ");
  if (isEntered && !document.querySelector("[data-status=down]"))
    document
      .querySelector(".work h1")
      ?.replaceChildren(racks.length > 0 ? `Load ${count}` : "Tick the racks");
}

document.addEventListener("input", tally);
document.addEventListener("feed:swap", tally);
document.addEventListener("click", (event) => {
  if (!within(event, "[data-as-planned]")) return;
  document.querySelector(".choice")?.querySelector("input")?.form?.reset();
  redraw();
});
tally();

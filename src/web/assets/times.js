// Times on the plant's wall clock. A `data-repeats` label is shown while the input that it names
// holds a time that comes twice, because the clocks go back.

const DAY_MS = 86_400_000;

/**
 * As a `datetime-local` input takes it. Swedish writes dates that way.
 * @param {number} time
 * @param {string} timeZone
 */
export function wallClock(time, timeZone) {
  return new Date(time).toLocaleString("sv-SE", { timeZone }).slice(0, 16).replace(" ", "T");
}

/**
 * The moments at which the clocks show a time, the earliest first. It is one, but for a change of the clocks.
 * @param {string} shown
 * @param {string} timeZone
 */
export function momentsOf(shown, timeZone) {
  const inUtc = Date.parse(`${shown}Z`);
  if (Number.isNaN(inUtc)) return [];
  const nearby = [inUtc - DAY_MS, inUtc + DAY_MS];
  const offsets = new Set(nearby.map((time) => Date.parse(`${wallClock(time, timeZone)}Z`) - time));
  return [...offsets].map((offset) => inUtc - offset).filter((time) => wallClock(time, timeZone) === shown);
}

export function offerRepeatedTimes() {
  for (const label of document.querySelectorAll("[data-repeats]")) {
    const input = label.closest("form")?.querySelector(`[name=${label.getAttribute("data-repeats")}]`);
    const shown = input instanceof HTMLInputElement ? input.value : "";
    const moments = momentsOf(shown, label.getAttribute("data-zone") ?? "UTC");
    label.toggleAttribute("hidden", moments.length < 2);
  }
}

for (const event of ["input", "feed:swap"]) document.addEventListener(event, offerRepeatedTimes);
// By then the browser has put back what was typed before "Back".
addEventListener("pageshow", offerRepeatedTimes);

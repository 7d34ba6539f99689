// The planner's board: its links, its filters and its search.

import { within } from "./events.js";
import { look, viewed } from "./view.js";

/** The link that opened the details by keyboard, and whether they have yet to take the focus. */
let opened = { by: /** @type {Element | null} */ (null), isPending: false };
/** Whether a new search has yet to be answered, and the order that the last one opened. */
let search = { isPending: !viewed("order") && !viewed("batch"), opened: "" };

function closeDetails() {
  look({ order: "", batch: "" });
  if (opened.by instanceof HTMLElement) opened.by.focus();
  opened = { by: null, isPending: false };
}

/** Opens the order that a search has found, if it is the only one. */
function openOnlyMatch() {
  const rows = document.querySelector(".orders .rows");
  if (!search.isPending || rows?.getAttribute("data-search") !== (viewed("search") ?? "")) return;
  const only = rows.getAttribute("data-only") ?? "";
  if (only && only !== viewed("order")) look({ order: only, batch: "" });
  if (!only && search.opened === viewed("order")) look({ order: "" });
  search = { isPending: false, opened: only };
}

document.addEventListener("click", (event) => {
  const link = within(event, "a[href^='?']");
  if (link && !event.ctrlKey && !event.metaKey) {
    event.preventDefault();
    if (link.matches(".close")) return closeDetails();
    const changes = Object.fromEntries(new URLSearchParams(link.getAttribute("href") ?? ""));
    const isByKeyboard = event.detail === 0;
    if (isByKeyboard && (changes.order || changes.batch)) {
      opened = { by: link.closest(".detail") ? opened.by : link, isPending: true };
    }
    const box = document.getElementById("search");
    if (changes.search === "" && box instanceof HTMLInputElement) box.value = "";
    look(changes);
    if (changes.list && !link.closest(".orders"))
      document.querySelector(".orders")?.scrollIntoView({ block: "nearest" });
  }
  if (!within(event, ".menu summary")) document.querySelector(".menu")?.removeAttribute("open");
});

document.addEventListener("input", ({ target }) => {
  if (!(target instanceof HTMLInputElement || target instanceof HTMLSelectElement)) return;
  const { view } = target.dataset;
  if (view === "search") search.isPending = true;
  if (view) look({ [view]: target.value, ...(view === "search" && { page: "" }) });
});

document.addEventListener("keydown", (event) => {
  if (event.key === "Escape" && !within(event, "dialog")) closeDetails();
});

document.addEventListener("feed:swap", openOnlyMatch);

document.addEventListener("feed:swap", () => {
  const details = document.querySelector(".detail");
  if (!opened.isPending || !(details instanceof HTMLElement)) return;
  opened.isPending = false;
  details.focus();
});

// The planner's board: its links, its filters and its selection of orders.

import { within } from "./events.js";
import { look } from "./view.js";

/** The link that opened the details by keyboard, and whether they have yet to take the focus. */
let opened = { by: /** @type {Element | null} */ (null), isPending: false };

function closeDetails() {
  look({ order: "", batch: "" });
  if (opened.by instanceof HTMLElement) opened.by.focus();
  opened = { by: null, isPending: false };
}

/** @param {boolean} checked */
function selectAll(checked) {
  for (const box of document.querySelectorAll(".orders [type=checkbox]")) {
    if (box instanceof HTMLInputElement) box.checked = checked;
  }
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
    look(changes);
    if (link.matches(".tile")) document.querySelector(".orders")?.scrollIntoView({ block: "nearest" });
  }
  if (!within(event, ".menu summary")) document.querySelector(".menu")?.removeAttribute("open");
});

document.addEventListener("input", ({ target }) => {
  if (!(target instanceof HTMLInputElement || target instanceof HTMLSelectElement)) return;
  if (target.id === "select-all" && "checked" in target) selectAll(target.checked);
  const { view } = target.dataset;
  if (view) look({ [view]: target.value, ...(view === "search" && { page: "" }) });
});

document.addEventListener("keydown", (event) => {
  if (event.key === "Escape" && !within(event, "dialog")) closeDetails();
});

document.addEventListener("command:done", (event) => {
  if (within(event, "#selection")) selectAll(false);
});

document.addEventListener("feed:swap", () => {
  const details = document.querySelector(".detail");
  if (!opened.isPending || !(details instanceof HTMLElement)) return;
  opened.isPending = false;
  details.focus();
});

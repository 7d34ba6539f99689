// A field that edits a stored value has a hidden `shown_` twin, from which the daemon tells what was changed.
// Both follow the daemon until the field is touched. From then on the twin keeps the value that was typed over.

document.addEventListener("input", ({ target }) => {
  if (!(target instanceof Element)) return;
  const twin = target.closest("form")?.querySelector(`[name="shown_${target.getAttribute("name")}"]`);
  if (!(twin instanceof HTMLTextAreaElement)) return;
  // A value that is set no longer follows the markup, until the form is reset.
  const { value } = twin;
  twin.value = value;
});

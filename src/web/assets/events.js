// Where an event happened.

/**
 * @param {Event} event
 * @param {string} selector
 */
export function within(event, selector) {
  return event.target instanceof Element ? event.target.closest(selector) : null;
}

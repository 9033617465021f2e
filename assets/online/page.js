// What every page's script needs.

const root = document.documentElement;

/** The participant's options, which the server wrote into the page. */
export const options = {
  switches: Number(root.dataset.switches ?? 0),
  scanSeconds: Number(root.dataset.scan),
  debounceSeconds: Number(root.dataset.debounce),
  mute: root.classList.contains("mute"),
  highContrast: root.classList.contains("high-contrast"),
  still:
    root.classList.contains("reduced-motion") || matchMedia("(prefers-reduced-motion)").matches,
};

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** A socket beside this page, for the participant that its link names. @param {string} name */
export function openSocket(name) {
  return new WebSocket(new URL(name + location.search, location.href).href.replace("http", "ws"));
}

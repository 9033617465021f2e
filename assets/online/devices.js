// Keys, touch, the mouse, gamepads and switches, as the inputs of a session.

import { byId, options } from "./page.js";

/** By the key's position, whatever the layout. @type {Record<string, string>} */
const KEYS = {
  ArrowUp: "up",
  ArrowDown: "down",
  ArrowLeft: "left",
  ArrowRight: "right",
  KeyW: "up",
  KeyS: "down",
  KeyA: "left",
  KeyD: "right",
  Space: "wait",
  Enter: "confirm",
  NumpadEnter: "confirm",
  KeyP: "pause",
  Escape: "escape",
  Minus: "slower",
  NumpadSubtract: "slower",
  Equal: "faster",
  NumpadAdd: "faster",
};
/** A standard gamepad's buttons. On any other device only the first two count. @type {Record<number, string>} */
const BUTTONS = {
  0: "confirm",
  1: "wait",
  9: "pause",
  12: "up",
  13: "down",
  14: "left",
  15: "right",
};
const WAYS = ["up", "down", "left", "right"];
const PRESSED_FROM = 0.6; // of a stick's tilt, on the grid
const DRAG_PIXELS = 60;
const STICK_MS = 50;

/** @param {Send} send @param {View} view @param {boolean} powered */
export function listen(send, view, powered) {
  /** What each key or button that is down means. @type {Map<string, string>} */
  const held = new Map();
  /** @type {Map<string, number>} */
  const released = new Map();
  /** @type {Tilt} */
  let tilt = [0, 0];
  let tiltedBy = "keyboard";
  let lastStick = "0,0";
  let lastSent = 0;

  /** @param {string} key @param {string} input @param {string} device */
  function press(key, input, device) {
    if (held.has(key)) return;
    held.set(key, input);
    if (performance.now() - (released.get(key) ?? -Infinity) < 1000 * options.debounceSeconds)
      return;
    if (options.switches && (input === "wait" || input === "confirm")) {
      send(options.switches === 2 && input === "wait" ? "next" : "select", "switch");
    } else if (powered && WAYS.includes(input)) steer(device, true);
    else
      send(
        input === "confirm" && view.controls?.some((control) => control.lit) ? "select" : input,
        device,
      );
  }

  /** @param {string} key @param {string} device */
  function release(key, device) {
    if (!held.delete(key)) return;
    released.set(key, performance.now());
    if (powered) steer(device, true);
  }

  /** Held keys outrank a tilt. @param {string} device @param {boolean} atOnce */
  function steer(device, atOnce) {
    const is = (/** @type {string} */ way) => Number([...held.values()].includes(way));
    /** @type {Tilt} */
    const stick = WAYS.some(is) ? [is("up") - is("down"), is("left") - is("right")] : tilt;
    if (String(stick) === lastStick || !(atOnce || performance.now() - lastSent >= STICK_MS))
      return;
    [lastStick, lastSent] = [String(stick), performance.now()];
    send("stick", device, stick);
  }

  /** @param {number} forward @param {number} left @param {string} device */
  function lean(forward, left, device) {
    const fit = (/** @type {number} */ part) =>
      Math.round(100 * Math.max(-1, Math.min(1, part))) / 100;
    [tilt, tiltedBy] = [[fit(forward), fit(left)], device];
  }

  /** @param {Gamepad} pad */
  function poll(pad) {
    const [across = 0, down = 0] = pad.axes;
    /** @param {string} key @param {string} input @param {boolean} isDown */
    const set = (key, input, isDown) =>
      isDown ? press(key, input, "gamepad") : release(key, "gamepad");
    pad.buttons.forEach((button, number) => {
      const input = pad.mapping === "standard" || number < 2 ? BUTTONS[number] : undefined;
      if (input) set(`${pad.index} ${number}`, input, button.pressed);
    });
    const tilts = [-down, down, -across, across];
    const most = Math.max(...tilts);
    if (powered && (most > PRESSED_FROM / 4 || tiltedBy === "gamepad"))
      lean(-down, -across, "gamepad");
    WAYS.forEach((way, n) => {
      const key = `${pad.index} ${way}`;
      if (!powered)
        set(
          key,
          way,
          held.has(key) ? tilts[n] > PRESSED_FROM / 2 : tilts[n] === most && most > PRESSED_FROM,
        );
    });
  }

  addEventListener("keydown", (event) => {
    const input = KEYS[event.code];
    const target = /** @type {HTMLElement} */ (event.target);
    const chooses =
      !options.switches && ["wait", "confirm"].includes(input) && target.matches("button, a");
    if (
      !input ||
      chooses ||
      target.closest("details") ||
      event.ctrlKey ||
      event.metaKey ||
      event.altKey
    )
      return;
    event.preventDefault();
    press(event.code, input, "keyboard");
  });
  addEventListener("keyup", (event) => release(event.code, "keyboard"));
  addEventListener("focus", () => send("back"));
  addEventListener("blur", () => {
    held.clear();
    lean(0, 0, tiltedBy);
    send("away");
  });
  for (const box of ["pad", "buttons", "choices"].map(byId)) {
    box.onmousedown = (event) => event.preventDefault(); // or Space would press that button again
    box.onclick = (event) => {
      const button = /** @type {HTMLElement} */ (event.target).closest("button");
      if (button)
        send(
          button.value,
          event.pointerType === "touch" ? "touch" : event.detail ? "mouse" : "keyboard",
        );
    };
  }
  for (const area of powered ? ["stick", "room"].map(byId) : []) {
    area.onpointerdown = (down) => {
      const box = area.getBoundingClientRect();
      const device = down.pointerType === "mouse" ? "mouse" : "touch";
      const [x, y] =
        area.id === "stick" ? [box.x + box.width / 2, box.y + box.height / 2] : [down.x, down.y];
      area.setPointerCapture(down.pointerId);
      area.onpointermove = (now) =>
        lean((y - now.y) / DRAG_PIXELS, (x - now.x) / DRAG_PIXELS, device);
      area.onpointermove(down);
      area.onpointerup = area.onpointercancel = () => {
        area.onpointermove = null;
        lean(0, 0, device);
      };
    };
  }
  requestAnimationFrame(function eachFrame() {
    for (const pad of navigator.getGamepads?.() ?? []) if (pad) poll(pad);
    if (powered) steer(tiltedBy, false);
    requestAnimationFrame(eachFrame);
  });
}

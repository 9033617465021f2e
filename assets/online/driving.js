// The page on which one drives. It sends inputs and shows views, and decides nothing.

import { listen } from "./devices.js";
import { byId, openSocket, options } from "./page.js";
import { showPanel } from "./panel.js";
import { drawings, showScene } from "./scene.js";

const MOVED_ON = 4000;
const REPLACED = 4001; // why the server closes the socket
const MOST_UNANSWERED = 4; // presses, so that those made on a stalled line do not all come at once
const RETRY_MS = 1000;
const SILENCE_MS = 4000; // in which an input, or a clock that runs, must bring a view

const view = /** @type {View} */ ({});
/** @type {WebSocket} */
let socket;
let sent = 0;
let silence = 0;
/** When the present state came on screen. @type {number | null} */
let shown = null;

/** @type {Send} */
function send(input, device = "keyboard", stick = undefined) {
  const isPress = !stick && !["away", "back"].includes(input);
  if (socket.readyState !== WebSocket.OPEN || (isPress && sent - view.number >= MOST_UNANSWERED))
    return;
  const reaction =
    shown === null || sent > view.number ? null : Math.round(performance.now() - shown) / 1000;
  socket.send(JSON.stringify({ input, device, stick, reaction, number: ++sent }));
  silence ||= setTimeout(() => lose(0), SILENCE_MS);
}

/** @param {Partial<View>} changes */
function receive(changes) {
  if (changes.echo) socket.send("{}");
  clearTimeout(silence);
  const isFirst = view.beat === undefined;
  const stepped = "beat" in changes && changes.beat !== view.beat;
  Object.assign(view, changes);
  silence = view.running ? setTimeout(() => lose(0), SILENCE_MS) : 0;
  byId("lost").hidden = true;
  showPanel(changes, drawings);
  if (changes.scene || stepped) showScene(view.scene, stepped && !isFirst);
  if (stepped && !isFirst && view.sound && !options.mute)
    new Audio(`static/${view.sound}.wav`).play().catch(() => {});
  if (stepped || "banner" in changes) {
    shown = null;
    requestAnimationFrame(() => (shown = performance.now()));
  }
}

/** No input is ever sent again: a new socket begins with the view as it is. @param {number} why */
function lose(why) {
  socket.onclose = socket.onmessage = null;
  socket.close();
  clearTimeout(silence);
  if (why === MOVED_ON) return location.replace(location.href.split("#")[0]);
  byId(why === REPLACED ? "elsewhere" : "lost").hidden = false;
  if (why !== REPLACED) setTimeout(connect, RETRY_MS);
}

function connect() {
  sent = silence = view.number = 0;
  socket = openSocket("line");
  socket.onmessage = ({ data }) => receive(JSON.parse(data));
  socket.onclose = ({ code }) => lose(code);
}

connect();
listen(send, view, byId("driving").classList.contains("powered"));

// The little that the forms need. They all work without it.

import { byId, openSocket, options } from "./page.js";

/** The server times a few echoes, and says whether one can drive over this line. */
function testLine() {
  const status = byId("line-test");
  const socket = openSocket("line-test");
  let quick = false;
  socket.onmessage = ({ data }) => {
    const message = JSON.parse(data);
    if (message.echo) socket.send("{}");
    else quick = message.quick;
  };
  socket.onclose = () => {
    status.textContent = status.dataset[quick ? "quick" : "slow"] ?? "";
    status.className = quick ? "muted" : "problem";
    document.querySelector("[name=agree]")?.toggleAttribute("disabled", !quick);
  };
}

/** Loading the page again and again would make a screen reader start again each time. */
async function waitForNextPage() {
  const answer = await fetch(location.href, { method: "HEAD" }).catch(() => null);
  const turn = answer?.headers.get("X-Turn");
  if (turn && turn !== byId("waiting").dataset.turn) location.reload();
  else setTimeout(waitForNextPage, 1000);
}

/** One switch chooses what has the focus, which moves by itself. With two, Space moves it. */
function scanWithSwitches() {
  const typing = () => document.activeElement?.matches("#answer");
  const moveOn = () => {
    const all = /** @type {HTMLElement[]} */ ([
      ...document.querySelectorAll("a, button:enabled, input, textarea, summary"),
    ]);
    const shown = all.filter((one) => one.checkVisibility());
    const next = shown.indexOf(/** @type {HTMLElement} */ (document.activeElement)) + 1;
    shown[next % shown.length]?.focus();
  };
  let timer = 0;
  const restart = () => {
    clearInterval(timer);
    if (options.switches === 1) timer = setInterval(moveOn, 1000 * options.scanSeconds);
  };
  addEventListener("keydown", (event) => {
    restart();
    if (!["Space", "Enter"].includes(event.code) || (typing() && options.switches === 1)) return;
    event.preventDefault();
    if (event.repeat) return;
    if (options.switches === 2 && event.code === "Space") moveOn();
    else if (document.activeElement instanceof HTMLElement) document.activeElement.click();
  });
  addEventListener("keyup", (event) => event.code === "Space" && event.preventDefault());
  restart();
}

if (byId("line-test")) testLine();
if (byId("waiting")) waitForNextPage();
if (options.switches) scanWithSwitches();

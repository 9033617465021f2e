// All that stands round the room. Text is only ever set as text.

import { byId } from "./page.js";

const MOVES = ["up", "down", "left", "right", "wait"];
/** @type {Record<string, string>} */
let icons = {};

/** @param {string} tag @param {string} style @param {...(Node | string)} children */
function make(tag, style, ...children) {
  const element = document.createElement(tag);
  element.className = style;
  element.append(...children);
  return element;
}

/** @template {HTMLElement} T @param {T} element @param {string | undefined} tone */
function toned(element, tone) {
  element.style.setProperty("--tone", tone ? `var(--${tone})` : null);
  return element;
}

/** @param {string | null} name */
function icon(name) {
  if (!name) return "";
  const element = make("span", "icon");
  element.style.setProperty("--icon", `url("${icons[name]}")`);
  return element;
}

/** @param {Chip} one */
function chip(one) {
  return toned(make("span", "chip", icon(one.icon), make("bdi", "", one.text)), one.tone);
}

/** @param {Notice | null} told */
function notice(told) {
  if (!told) return [];
  const lines = told.lines.filter(Boolean).map((line) => make("p", "", make("bdi", "", line)));
  if (!told.title && !lines.length) return [];
  const title = told.title && make("h2", "", make("bdi", "", told.title));
  return [icon(told.icon), make("div", "", title, ...lines)];
}

/** @param {Control} control */
function button(control) {
  const styles = /** @type {const} */ (["primary", "lit", "crossed"]).filter(
    (style) => control[style],
  );
  const label = control.label || make("span", "unseen", byId("pad").dataset[control.input] ?? "");
  const element = make(
    "button",
    styles.join(" "),
    icon(control.icon),
    label,
    control.detail && make("small", "", control.detail),
  );
  element.style.setProperty("--place", control.input);
  return Object.assign(toned(element, control.tone), {
    value: control.input,
    disabled: !control.enabled,
  });
}

/** Whoever came to a button by the keyboard stays on it. @param {Control[]} controls */
function showControls(controls) {
  const focused = /** @type {HTMLButtonElement | null} */ (document.activeElement)?.value;
  const boxOf = (/** @type {string} */ input) =>
    MOVES.includes(input) ? "pad" : ["pause", "stop"].includes(input) ? "buttons" : "choices";
  for (const box of ["pad", "buttons", "choices"]) {
    const buttons = controls.filter((control) => boxOf(control.input) === box).map(button);
    byId(box).replaceChildren(...buttons);
    buttons.find((one) => one.value === focused)?.focus();
  }
}

/** @param {NonNullable<View["sticks"]>} sticks */
function showSticks({ asked, done, asked_label, done_label, speed }) {
  for (const [id, tilt] of Object.entries({ asked, done })) {
    byId(id).hidden = !tilt;
    byId(id).style.cssText = tilt ? `--forward: ${tilt[0]}; --left: ${tilt[1]}` : "";
  }
  const named = [
    { icon: "dot", text: asked_label, tone: "accent" },
    { icon: "ring", text: done_label, tone: "belief" },
  ];
  byId("sticks").replaceChildren(
    ...named.slice(0, done ? 2 : 1).map(chip),
    make("bdi", "muted", speed),
  );
}

/** @param {Partial<View>} changes @param {Drawings} drawings */
export function showPanel(changes, drawings) {
  const { about, hint, counters, meter, note, caption, banner, controls, sticks } = changes;
  /** @param {string} id @param {(Node | string)[]} children */
  const fill = (id, children) => byId(id).replaceChildren(...children);
  icons = drawings.icons;
  if (about !== undefined) fill("about", [about]);
  if (hint !== undefined) fill("hint", [hint]);
  for (const id of /** @type {const} */ (["demands", "tallies", "moves"])) {
    if (changes[id]) fill(id, changes[id].map(chip));
  }
  if (counters)
    fill(
      "counters",
      counters.map(({ title, value }) =>
        make("div", "", make("small", "", title), make("b", "", value)),
      ),
    );
  if (meter !== undefined) {
    const bar = Object.assign(toned(make("progress", ""), meter?.tone), {
      value: Math.min(1, meter?.share ?? 0),
      ariaLabel: meter?.title,
    });
    fill("meter", meter ? [meter.title, bar, make("small", "", meter.text)] : []);
  }
  if (note !== undefined) {
    fill(
      "note",
      note
        ? [
            make(
              "span",
              "chip",
              Object.assign(new Image(), { src: drawings.sprites[note.icon], alt: "" }),
              note.text,
            ),
          ]
        : [],
    );
  }
  if (caption !== undefined)
    toned(byId("caption"), caption?.tone).replaceChildren(...notice(caption));
  if (banner !== undefined) {
    toned(byId("dialog"), banner?.tone === "panel" ? "muted" : banner?.tone);
    fill("banner", notice(banner));
  }
  if (controls) showControls(controls);
  if (sticks) showSticks(sticks);
}

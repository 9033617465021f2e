// Drawing a view's scene on the floor that the game made, as game/scene.py does in the window.

import * as board from "./board.js";
import { byId, options } from "./page.js";

const { pen, pixel, seen } = board;
const [BADGE_PIXELS, ARROW_PIXELS, MINIMAP_PIXELS] = [22, 32, 440];
const STANDING_METRES = 0.006; // in a glide

const name = `static/${byId("driving").dataset.room}`;
/** @type {Drawings} */
export const drawings = await (await fetch(`${name}.json`)).json();
const [floor, sprites, icons] = await Promise.all([
  board.loadImage(`${name}${options.highContrast ? "-contrast" : ""}.png`),
  board.paintAll(drawings.sprites),
  board.paintAll(drawings.icons),
]);
const [left, bottom, right, top] = drawings.box;
const minimap = /** @type {HTMLCanvasElement} */ (byId("minimap"));
const small = MINIMAP_PIXELS / Math.max(right - left, top - bottom); // pixels a metre
minimap.width = Math.ceil((right - left) * small);
minimap.height = Math.ceil((top - bottom) * small);
const overview = await createImageBitmap(floor, {
  resizeWidth: minimap.width,
  resizeHeight: minimap.height,
  resizeQuality: "high",
});

/** @type {Scene} */
let scene;
let began = -Infinity; // the glide, in ms
let progress = 1; // its share that is over
let askedFrame = 0;

/** Where a mark has got to. @param {Mark} mark @returns {Point} */
function placeOf({ at, before, nudge }) {
  const eased = scene.steady ? progress : 1 - (1 - progress) ** 2;
  const [x0, y0, turn0 = 0] = before ?? at;
  const [x1, y1, turn1 = 0] = at;
  const [dx, dy] = (nudge ?? [0, 0]).map((far = 0) => far * Math.sin(Math.PI * progress));
  const turned = Math.atan2(Math.sin(turn1 - turn0), Math.cos(turn1 - turn0));
  return [x0 + (x1 - x0) * eased + dx, y0 + (y1 - y0) * eased + dy, turn0 + turned * eased];
}

/** An icon on a disc. @param {string} icon @param {Pixel} at @param {string} tone */
function drawBadge(icon, at, tone, side = BADGE_PIXELS, turn = 0) {
  const middle = board.keptInView(at, side / 2 + 2);
  board.drawDisc(middle, side / 2 + 1, "tag");
  board.drawDisc(middle, side / 2, tone);
  board.drawImage(icons[icon], middle, 0.7 * side, { turn });
}

/** @param {Mark} mark */
function drawMark(mark) {
  if (progress < mark.after) return;
  const place = placeOf(mark);
  const [at, side] = [pixel(place), mark.size * seen.scale];
  if (!mark.tone) board.drawImage(sprites[mark.picture], at, side, { ...mark, turn: place[2] });
  else if (board.inView(at)) drawBadge(mark.picture, at, mark.tone, Math.max(side, BADGE_PIXELS));
}

/** A name stays at the top of what can be seen of its place. @param {Place} place @param {Box[]} uncovered */
function drawPlace({ text, box, tone }, uncovered) {
  const [from, to] = [pixel([box[0], box[3]]), pixel([box[2], box[1]])];
  const [[x0, y0], [x1, y1]] = [board.keptInView(from, 0), board.keptInView(to, 0)];
  if (Math.min(x1 - x0, y1 - y0) < BADGE_PIXELS / 2) return;
  [pen.strokeStyle, pen.lineWidth] = [board.colour(tone), 2.5];
  if (tone !== "tag") pen.strokeRect(...from, to[0] - from[0], to[1] - from[1]);
  board.drawLabel(text, [(x0 + x1) / 2, y0], tone, uncovered);
}

/** Whoever walks has an arrow ahead of them. @param {Walker} walker */
function drawWalker([picture, x0, y0, x1, y1, arriving, turn]) {
  const [x, y] = [x0 + (x1 - x0) * progress, y0 + (y1 - y0) * progress];
  /** @type {(metres: number, aside: number) => Point} */
  const ahead = (far, aside) => [
    x + far * Math.cos(turn + aside),
    y + far * Math.sin(turn + aside),
  ];
  if (Math.hypot(x1 - x0, y1 - y0) > STANDING_METRES) {
    const points = [ahead(0.39, -0.25), ahead(0.48, 0), ahead(0.39, 0.25)];
    board.drawLine({ points, tone: "wall_face", width: 0.04, dotted: false });
  }
  const how = { turn, faint: arriving && progress < 1 };
  board.drawImage(sprites[picture], pixel([x, y]), drawings.walker * seen.scale, how);
}

/**
 * An arrow where the way leaves the view, with its aim behind it.
 * @param {Onward} onward @returns {Box[]} what they cover
 */
function drawOnward({ points, tone, picture }) {
  const way = points.map(pixel);
  const out = way.findIndex((at) => !board.inView(at));
  if (out < 1) return [];
  const turn = Math.atan2(way[out - 1][1] - way[out][1], way[out][0] - way[out - 1][0]);
  const [x, y] = board.keptInView(way[out], 0.62 * ARROW_PIXELS);
  /** @type {Pixel} */
  const behind = [x - 0.9 * ARROW_PIXELS * Math.cos(turn), y + 0.9 * ARROW_PIXELS * Math.sin(turn)];
  drawBadge("right", [x, y], tone, ARROW_PIXELS, turn);
  if (picture in sprites) board.drawImage(sprites[picture], behind, BADGE_PIXELS);
  else drawBadge(picture, behind, tone);
  const half = ARROW_PIXELS / 2 / seen.scale;
  return [[x, y], behind].map(([across, down]) => {
    const [x, y] = [seen.left + across / seen.scale, seen.top - down / seen.scale];
    return [x - half, y - half, x + half, y + half];
  });
}

/** @param {Point} chair */
function drawMinimap(chair) {
  const on = /** @type {CanvasRenderingContext2D} */ (minimap.getContext("2d"));
  /** @type {(metres: Point) => Pixel} */
  const at = ([x, y]) => [(x - left) * small, (top - y) * small];
  const shrunk = small / seen.scale;
  on.drawImage(overview, 0, 0);
  [on.strokeStyle, on.lineWidth] = [board.colour("accent"), 2];
  on.strokeRect(...at([seen.left, seen.top]), seen.width * shrunk, seen.height * shrunk);
  for (const [, , , x, y] of scene.people) board.drawDisc(at([x, y]), 2.6, "danger", on);
  for (const flag of scene.flags) board.drawDisc(at(flag.at), 12, flag.tone, on);
  board.drawDisc(at(chair), 10, "text", on);
  board.drawDisc(at(chair), 7, "accent", on);
}

function draw() {
  const share = (performance.now() - began) / (1000 * scene.seconds || 1);
  progress = options.still ? 1 : board.clamp(share, 0, 1);
  const chair = placeOf(scene.over.find((mark) => mark.picture.includes("chair")) ?? scene.camera);
  board.lookAt(drawings, placeOf(scene.camera));
  const size = /** @type {Pixel} */ ([(right - left) * seen.scale, (top - bottom) * seen.scale]);
  pen.drawImage(floor, ...pixel([left, top]), ...size);
  scene.under.forEach(drawMark);
  scene.lines.forEach(board.drawLine);
  const uncovered = [...(scene.onward ? drawOnward(scene.onward) : []), ...drawings.exits];
  for (const place of scene.places) drawPlace(place, uncovered);
  scene.people.forEach(drawWalker);
  scene.over.forEach(drawMark);
  minimap.hidden = seen.isWhole;
  if (!seen.isWhole) drawMinimap(chair);
  // A banner goes to the half where the chair is not.
  byId("overlay").classList.toggle("high", pixel(chair)[1] > seen.height / 2);
  askedFrame = progress < 1 ? requestAnimationFrame(draw) : 0;
}

function redraw() {
  if (scene && !askedFrame) askedFrame = requestAnimationFrame(draw);
}

/** Steady glides keep their beat, however unevenly they arrive. @param {Scene} next */
export function showScene(next, glides = true) {
  const [now, glide] = [performance.now(), 1000 * next.seconds];
  const late = now - (began + glide);
  if (glides) began = next.steady && Math.abs(late) < glide ? now - 0.9 * late : now;
  scene = next;
  redraw();
}

new ResizeObserver(redraw).observe(byId("stage"));

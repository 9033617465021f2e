// The canvas: which part of the room it shows, and the shapes that are drawn on it.

import { byId } from "./page.js";

const FRAME_PIXELS = 7;
const SPRITE_PIXELS = 256;
const FULL_SIZE_PIXELS = 450; // on a smaller screen things shrink a little, so that one sees as far
const MOST_SHRUNK = 0.7;

const canvas = /** @type {HTMLCanvasElement} */ (byId("room"));
export const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
const theme = getComputedStyle(document.documentElement);

/** What is in view: its left and top in metres, its size in pixels, and the pixels to a metre. */
export const seen = { left: 0, top: 0, width: 0, height: 0, scale: 1, isWhole: true };

/** @type {(tone: string) => string} */
export const colour = (tone) => theme.getPropertyValue(`--${tone}`);
/** @type {(value: number, least: number, most: number) => number} */
export const clamp = (value, least, most) => Math.max(least, Math.min(most, value));
/** @type {(metres: Point) => Pixel} */
export const pixel = ([x, y]) => [(x - seen.left) * seen.scale, (seen.top - y) * seen.scale];
/** @type {(at: Pixel) => boolean} */
export const inView = ([x, y]) => x >= 0 && y >= 0 && x <= seen.width && y <= seen.height;
/** @type {(at: Pixel, margin: number) => Pixel} */
export const keptInView = ([x, y], margin) => [
  clamp(x, margin, seen.width - margin),
  clamp(y, margin, seen.height - margin),
];

/** @param {string} address */
export async function loadImage(address) {
  const image = Object.assign(new Image(), { src: address });
  await image.decode();
  return image;
}

/** A drawing is slow to paint, so each is painted once. @param {Record<string, string>} addresses */
export async function paintAll(addresses) {
  /** @type {Record<string, OffscreenCanvas>} */
  const sheets = {};
  for (const [name, address] of Object.entries(addresses)) {
    const image = await loadImage(address);
    sheets[name] = new OffscreenCanvas(SPRITE_PIXELS, SPRITE_PIXELS);
    sheets[name].getContext("2d")?.drawImage(image, 0, 0, SPRITE_PIXELS, SPRITE_PIXELS);
  }
  return sheets;
}

/**
 * Show the whole room if it can be seen well, and else the part round a point.
 * @param {Drawings} drawings @param {Point} middle
 */
export function lookAt({ box: [left, bottom, right, top], zoom }, [x, y]) {
  const freeWidth = byId("stage").clientWidth - 2 * FRAME_PIXELS;
  const freeHeight = byId("stage").clientHeight - 2 * FRAME_PIXELS;
  const shrunk = clamp(Math.min(freeWidth, freeHeight) / FULL_SIZE_PIXELS, MOST_SHRUNK, 1);
  const [smallest, close, largest] = zoom;
  const fitting = Math.min(freeWidth / (right - left), freeHeight / (top - bottom), largest);
  seen.isWhole = fitting >= shrunk * smallest;
  seen.scale = seen.isWhole ? fitting : shrunk * close;
  seen.width = Math.floor(Math.min(freeWidth, (right - left) * seen.scale));
  seen.height = Math.floor(Math.min(freeHeight, (top - bottom) * seen.scale));
  const [across, up] = [seen.width / seen.scale, seen.height / seen.scale];
  seen.left = clamp(x - across / 2, left, right - across);
  seen.top = clamp(y + up / 2, bottom + up, top);
  const [width, height] = [seen.width, seen.height].map((n) => Math.round(n * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  canvas.style.cssText = `width: ${seen.width}px; height: ${seen.height}px`;
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
}

/** @param {CanvasImageSource} image @param {Pixel} at @param {number} side */
export function drawImage(image, at, side, { turn = 0, mirrored = false, faint = false } = {}) {
  pen.save();
  pen.globalAlpha = faint ? 0.43 : 1;
  pen.translate(...at);
  pen.rotate(-turn);
  pen.scale(mirrored ? -1 : 1, 1);
  pen.drawImage(image, -side / 2, -side / 2, side, side);
  pen.restore();
}

/** @param {Pixel} at @param {number} radius @param {string} tone */
export function drawDisc(at, radius, tone, on = pen) {
  on.beginPath();
  on.arc(...at, radius, 0, 2 * Math.PI);
  on.fillStyle = colour(tone);
  on.fill();
}

/** @param {Line} line */
export function drawLine({ points, tone, width, dotted }) {
  const way = points.map(pixel);
  pen.beginPath();
  way.slice(1).forEach(([x1, y1], n) => {
    const [x0, y0] = way[n];
    const dots = Math.max(1, Math.round(Math.hypot(x1 - x0, y1 - y0) / (3 * width * seen.scale)));
    for (let dot = 0; dot < (dotted ? dots : 1); dot++) {
      const [x, y] = [x0 + ((x1 - x0) * dot) / dots, y0 + ((y1 - y0) * dot) / dots];
      pen.moveTo(x, y);
      pen.lineTo(dotted ? x + 0.01 : x1, dotted ? y : y1);
    }
  });
  pen.strokeStyle = colour(tone);
  pen.lineWidth = Math.max(1.5, width * seen.scale);
  pen.lineCap = "round";
  pen.stroke();
}

/**
 * A name on a label, which hangs from a point, or from below what it would cover.
 * @param {string} text @param {Pixel} from @param {string} tone @param {Box[]} uncovered
 */
export function drawLabel(text, [middle, y], tone, uncovered) {
  const size = seen.width < FULL_SIZE_PIXELS ? 10 : 13;
  pen.font = `bold ${size}px ${theme.fontFamily}`;
  const width = pen.measureText(text).width + size;
  const x = clamp(middle, width / 2, seen.width - width / 2);
  for (const [left, bottom, right, top] of uncovered) {
    const [[x0, y0], [x1, y1]] = [pixel([left, top]), pixel([right, bottom])];
    if (x0 < x + width / 2 && x - width / 2 < x1 && y0 < y + 1.5 * size && y < y1) y = y1;
  }
  pen.beginPath();
  pen.roundRect(x - width / 2, y + 2, width, 1.5 * size, size / 2);
  pen.fillStyle = colour(tone);
  pen.fill();
  pen.fillStyle = colour(tone === "tag" ? "ink" : "text");
  pen.textAlign = "center";
  pen.fillText(text, x, y + 2 + 1.1 * size);
}

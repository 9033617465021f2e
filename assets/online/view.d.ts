// What the server sends, as in driving/view.py.

type Point = [x: number, y: number, turn?: number];
type Pixel = [x: number, y: number];
type Box = [left: number, bottom: number, right: number, top: number];
type Tilt = [forward: number, left: number];

interface Mark {
  picture: string;
  at: Point;
  size: number;
  tone: string;
  before: Point | null;
  nudge: Point | null;
  mirrored: boolean;
  faint: boolean;
  after: number;
}
type Walker = [
  picture: string,
  x0: number,
  y0: number,
  x1: number,
  y1: number,
  faint: boolean,
  turn: number,
];
interface Line {
  points: Point[];
  tone: string;
  width: number;
  dotted: boolean;
}
interface Place {
  text: string;
  box: Box;
  tone: string;
}
interface Onward {
  points: Point[];
  tone: string;
  picture: string;
}
interface Scene {
  camera: Mark;
  under: Mark[];
  lines: Line[];
  places: Place[];
  people: Walker[];
  over: Mark[];
  onward: Onward | null;
  flags: Mark[];
  seconds: number;
  steady: boolean;
}

interface Chip {
  icon: string;
  text: string;
  tone: string;
}
interface Notice {
  icon: string;
  tone: string;
  lines: string[];
  title: string;
}
interface Control {
  input: string;
  label: string;
  icon: string | null;
  detail: string;
  tone: string;
  primary: boolean;
  enabled: boolean;
  crossed: boolean;
  lit: boolean;
}
interface View {
  about: string;
  hint: string;
  scene: Scene;
  demands: Chip[];
  tallies: Chip[];
  moves: Chip[];
  counters: { title: string; value: string }[];
  meter: { title: string; share: number; text: string; tone: string } | null;
  sticks: {
    asked: Tilt;
    done: Tilt | null;
    asked_label: string;
    done_label: string;
    speed: string;
  } | null;
  caption: Notice | null;
  banner: Notice | null;
  note: Chip | null;
  controls: Control[];
  running: boolean;
  beat: number;
  sound: string | null;
  number: number; // of the last input that this view shows
  echo: boolean; // the server wants an answer at once
}

/** A room's pictures, as addresses. `zoom` is in pixels a metre, and `walker` a side in metres. */
interface Drawings {
  sprites: Record<string, string>;
  icons: Record<string, string>;
  box: Box;
  exits: Box[];
  zoom: [smallest: number, close: number, largest: number];
  walker: number;
}

type Send = (input: string, device?: string, stick?: Tilt) => void;

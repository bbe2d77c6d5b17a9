// Plays one melody at a time with Web Audio, lighting each note as it sounds.

import { el, fill } from "../shared/dom.js";
import { icon } from "../shared/icons.js";
import { eventsOf } from "./roll.js";

const LEAD_SECONDS = 0.08;
const USUAL_TEMPO = 90;
const HARMONICS = [0, 1, 0.45, 0.2, 0.12, 0.05, 0.03];

let audio = null;
let finish = null;

export function stop() {
  finish?.();
  finish = null;
}

function pluck(output, wave, pitch, start, seconds) {
  const frequency = 440 * 2 ** ((pitch - 69) / 12);
  const tone = new OscillatorNode(audio, { periodicWave: wave, frequency });
  const envelope = new GainNode(audio, { gain: 0 });
  envelope.gain.setTargetAtTime(0.3, start, 0.003);
  envelope.gain.setTargetAtTime(0.05, start + 0.02, 0.3);
  envelope.gain.setTargetAtTime(0, start + 0.95 * seconds, 0.03);
  tone.connect(envelope).connect(output);
  tone.start(start);
  tone.stop(start + seconds + 0.3);
}

function play(melody, tempo, marksOf, onEnd) {
  audio ??= new AudioContext();
  audio.resume();
  const events = eventsOf(melody);
  const [origin, beat] = [audio.currentTime + LEAD_SECONDS, 60 / tempo];
  const wave = new PeriodicWave(audio, { imag: HARMONICS });
  const output = new GainNode(audio);
  output.connect(audio.destination);
  for (const { pitch, start, beats } of events) {
    if (pitch !== null) pluck(output, wave, pitch, origin + start * beat, beats * beat);
  }

  let lit;
  function light(now) {
    lit?.classList.remove("sounding");
    lit = marksOf()[now];
    lit?.classList.add("sounding");
  }
  let frame = requestAnimationFrame(function follow() {
    const time = (audio.currentTime - origin) / beat;
    const now = events.findIndex(({ start, beats }) => time < start + beats);
    if (now < 0) return stop();
    light(now);
    frame = requestAnimationFrame(follow);
  });
  finish = () => {
    cancelAnimationFrame(frame);
    output.gain.setTargetAtTime(0, audio.currentTime, 0.05);
    light(null);
    onEnd();
  };
}

/** `marksOf()` gives the element of each token, if it has one. */
export function playButton(melody, marksOf, tempo = melody.tempo ?? USUAL_TEMPO) {
  let playing = false;
  function show(now) {
    playing = now;
    fill(button, playing ? [icon("stop"), "Stop"] : [icon("play"), "Play"]);
  }
  function onclick() {
    const wanted = !playing;
    stop();
    if (wanted) play(melody, tempo, marksOf, () => show(false));
    show(wanted);
  }
  const button = el("button", { class: "play", onclick });
  show(false);
  return button;
}

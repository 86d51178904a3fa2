// Figures share the browser's one thread. Those in sight are drawn first, and shown before the others begin.
(() => {
  "use strict";

  const LONGEST_FRAME_MS = 100;

  const due = [];
  let isBusy = false;

  const pause = (ms) => new Promise((resume) => setTimeout(resume, ms));
  const frameShown = () => new Promise((resume) => requestAnimationFrame(() => setTimeout(resume)));

  const inPageOrder = (a, b) => (a.compareDocumentPosition(b) & Node.DOCUMENT_POSITION_PRECEDING ? 1 : -1);

  function isOutOfSight(box) {
    const { top, bottom } = box.getBoundingClientRect();
    return bottom < 0 || top > innerHeight;
  }

  async function serve() {
    isBusy = true;
    for (let isUnshown = false; due.length; ) {
      // Answers that came during the last drawing join the line meanwhile.
      await pause(0);
      for (const turn of due) turn.isAway = isOutOfSight(turn.box);
      due.sort((a, b) => a.isAway - b.isAway || inPageOrder(a.box, b.box));
      if (due[0].isAway && isUnshown) {
        await Promise.race([frameShown(), pause(LONGEST_FRAME_MS)]);
        isUnshown = false;
      } else {
        const { isAway, take } = due.shift();
        isUnshown = !isAway;
        await take();
      }
    }
    isBusy = false;
  }

  /** What `draw` gives, once it is this box's turn. A hidden tab has no frames, and its timers are slow. */
  function inTurn(box, draw) {
    if (document.hidden) return draw();
    return new Promise((resolve, reject) => {
      due.push({ box, take: () => draw().then(resolve, reject) });
      if (!isBusy) serve();
    });
  }

  window.gaitdashTurns = { inTurn };
})();

// Fills the cards of pages/parts.py with what server/panels.py answers, and asks again while their jobs run.
(() => {
  "use strict";

  const PLOTLY = document.getElementById("plotly").href;
  const ASK_AGAIN_MS = 200;
  const AFTER_FAILURE_MS = 2000;
  const NOTES_IN_SIGHT = 2;
  const MANY_POINTS = 200;
  // By default every plot has a button that sends it to a cloud.
  const CONFIG = { displayModeBar: false, showSendToCloud: false, doubleClick: false, showTips: false };

  const asking = new WeakMap();
  const shownIn = new WeakMap();
  let plotly;

  function loadPlotly() {
    plotly ??= new Promise((resolve, reject) => {
      const script = Object.assign(document.createElement("script"), { src: PLOTLY, onload: resolve });
      script.onerror = () => {
        plotly = null;
        reject(new Error("Plotly did not load."));
      };
      document.head.append(script);
    });
    return plotly;
  }

  /** Users' text becomes text nodes, never markup. */
  function element(tag, properties, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  }

  const alertBox = (words, kind) => element("div", { className: `alert ${kind}`, role: kind === "error" ? "alert" : "status" }, words);
  const list = (lines) => element("ul", {}, ...lines.map((line) => element("li", {}, line)));

  function jobStatus({ key, state, active, words }) {
    const button = element("button", { className: active ? "button quiet" : "button" }, active ? "Cancel" : "Run again");
    button.dataset.post = `api/jobs/${key}/${active ? "cancel" : "retry"}`;
    const bar = active ? [element("div", { className: "progress", role: "progressbar" }, element("div", {}))] : [];
    return element("div", { className: active ? "job" : `job ${state}` }, element("span", {}, words), ...bar, button);
  }

  /** Only if it changes, so that an opened note stays open and a button stays under the mouse. */
  function fill(box, facts, build) {
    const text = JSON.stringify(facts);
    if (shownIn.get(box) !== text) box.replaceChildren(...build().filter(Boolean));
    shownIn.set(box, text);
  }

  function showWords(card, { state, job, lack, error, caption = "", warnings = [], notes = [] }) {
    card.className = `card is-${state}`;
    card.querySelector("header > .caption").textContent = caption;
    const status = card.querySelector(".status");
    fill(status, [job?.key, job?.state, lack, error, warnings], () => [
      job && jobStatus(job),
      lack && element("p", { className: "lack" }, lack),
      error && alertBox(error, "error"),
      ...warnings.map((words) => alertBox(words, "warning")),
    ]);
    if (job) status.querySelector(".job > span").textContent = job.words;
    if (job?.active) status.querySelector(".progress > div").style.width = `${100 * Math.max(job.fraction, 0.04)}%`;
    const more = notes.slice(NOTES_IN_SIGHT);
    fill(card.querySelector(".notes"), notes, () => [
      notes.length && list(notes.slice(0, NOTES_IN_SIGHT)),
      more.length && element("details", {}, element("summary", {}, `${more.length} more`), list(more)),
    ]);
  }

  /** Plotly checks each item of a plain array, and trusts a typed one. */
  function typeLongArrays(figure) {
    for (const trace of figure.data) {
      for (const axis of trace.type === "scatter" ? ["x", "y"] : []) {
        const values = trace[axis];
        if (values?.length > MANY_POINTS && values.every((value) => value === null || typeof value === "number")) {
          trace[axis] = new Float64Array(values.map((value) => value ?? NaN));
        }
      }
    }
  }

  const sizes = new ResizeObserver((entries) => {
    for (const { target: plot, contentRect } of entries) {
      const width = Math.round(contentRect.width);
      if (!plot.isConnected) {
        sizes.unobserve(plot);
        window.Plotly.purge(plot);
      } else if (width && Math.abs(width - plot.layout.width) > 1) {
        window.Plotly.relayout(plot, { width });
      }
    }
  });

  async function showFigure(plot, figure) {
    const isFirst = !plot.layout;
    typeLongArrays(figure);
    plot.style.height = `${figure.layout.height}px`;
    const width = plot.clientWidth || undefined;
    const drawn = window.Plotly.react(plot, figure.data, { ...figure.layout, width }, CONFIG);
    if (isFirst) {
      sizes.observe(plot);
      plot.on("plotly_click", (click) => window.gaitdash.clicked(click));
      plot.on("plotly_selected", (brush) => window.gaitdash.brushed(brush, plot.layout.meta));
      plot.on("plotly_relayout", (change) => window.gaitdash.panned(change, plot.layout.meta));
    }
    await drawn;
  }

  async function answerFor(name, signal) {
    const body = JSON.stringify(window.gaitdash.query());
    const [response] = await Promise.all([fetch(`api/panels/${name}`, { method: "POST", body, signal }), loadPlotly()]);
    return response.ok ? response.text() : window.gaitdash.refuse(response);
  }

  async function draw(panel) {
    asking.get(panel)?.abort();
    const { signal } = asking.set(panel, new AbortController()).get(panel);
    for (let last; panel.isConnected && !signal.aborted; ) {
      let pauseMs = ASK_AGAIN_MS;
      try {
        const text = await answerFor(panel.dataset.name, signal);
        const showUnlessOutdated = async () => signal.aborted || !panel.isConnected || show(panel, JSON.parse(text));
        if (text !== last && (await window.gaitdashTurns.inTurn(panel, showUnlessOutdated))) return;
        last = text;
      } catch (error) {
        if (signal.aborted) return;
        await show(panel, { state: "empty", error: window.gaitdash.inWords(error) });
        if (error.refused) return;
        [last, pauseMs] = [null, AFTER_FAILURE_MS];
      }
      await new Promise((resume) => setTimeout(resume, pauseMs));
    }
  }

  /** Returns whether this answer is final. */
  async function show(panel, answer) {
    const plot = panel.querySelector(".plot");
    showWords(panel.querySelector(".card"), answer);
    // An old figure must not stay in sight: it belongs to another selection. While waiting it keeps its room.
    if (answer.state !== "waiting") plot.hidden = !answer.figure;
    if (answer.figure) {
      await showFigure(plot, answer.figure).catch((error) => {
        console.error(error);
        plot.hidden = true;
        showWords(panel.querySelector(".card"), { state: "empty", error: "A fault in gaitdash stopped this figure." });
      });
    }
    return !["waiting", "partial"].includes(answer.state);
  }

  async function drawChips(row) {
    const asked = asking.set(row, {}).get(row);
    // If this fails, so do the panels, which say why.
    const { chips = [], waiting } = await window.gaitdash.request("GET", `api/chips${location.search}`).catch(() => ({}));
    if (asking.get(row) !== asked || !row.isConnected) return;
    if (waiting) setTimeout(drawChips, ASK_AGAIN_MS, row);
    fill(row, chips, () =>
      chips.map(([label, clear]) => {
        const chip = element("button", { className: "button chip", title: "Clear" }, label);
        chip.dataset.select = clear;
        return chip;
      }),
    );
  }

  // While Dash starts. If this fails, the panels try again and say so.
  loadPlotly().catch(() => {});

  window.gaitdashPanels = { draw, drawChips };
})();

// The set of annotations on the Annotate page. A change shows at once, and is saved in the order it was made.
(() => {
  "use strict";

  const POLL_MS = 3000;
  const FOLLOWING_PANELS = ["freezing", "event_locked"];

  const sheet = {
    config: null,
    /** What the server last said of the set, its siblings and the video. */
    facts: null,
    events: new Map(),
    ordered: [],
    history: [],
    selected: null,
    cursor: 0,
    kind: "fog",
    other: "",
    comparison: null,
    candidates: null,
    /** The disagreement or candidate in question. */
    focus: null,
    /** While someone drags or types, others' changes must not move what they hold. */
    held: false,
    pending: 0,
    failed: false,
    parts: {},
  };
  const listeners = { change: [], cursor: [] };
  let setId = "";
  let revision = null;
  let queue = Promise.resolve();
  let analysed = null;

  sheet.on = (what, listener) => listeners[what].push(listener);
  sheet.tell = (what = "change") => sheet.facts && listeners[what].forEach((listener) => listener());
  sheet.rounded = (seconds) => Math.round(seconds * 1000) / 1000;
  sheet.end = (event) => event.onset + event.duration;
  sheet.title = (kind) => sheet.config.kinds.find((each) => each.kind === kind)?.title ?? kind;
  sheet.colour = (kind) => sheet.config.kinds.find((each) => each.kind === kind)?.colour ?? "#882255";

  /** An element. Texts go in as text, never as markup. */
  sheet.el = (tag, { aria, ...properties } = {}, ...children) => {
    const node = Object.assign(document.createElement(tag), properties);
    if (aria) node.setAttribute("aria-label", aria);
    node.append(...children.filter((child) => child || child === 0));
    return node;
  };
  sheet.button = (label, onclick, more = {}) => sheet.el("button", { className: "button", onclick, ...more }, label);
  sheet.row = (...children) => sheet.el("div", { className: "tools" }, ...children);

  /** Fills a list, unless it already holds these options: that would close it under the mouse. */
  sheet.offer = (select, options, value) => {
    const signature = JSON.stringify(options);
    if (select.offered !== signature) select.replaceChildren(...options.map(([key, text]) => new Option(text, key)));
    select.offered = signature;
    select.value = value;
  };
  sheet.kindOptions = () => sheet.kinds.map((kind) => [kind, sheet.title(kind)]);

  sheet.url = (path, fields = {}) => {
    const query = new URLSearchParams({ ...window.gaitdash.query(), set: setId, other: sheet.other, ...fields });
    return `api/annotate/${sheet.config.recording}/${path}?${query}`;
  };

  sheet.call = async (path, body, fields) => {
    for (;;) {
      const url = sheet.url(path, fields);
      const answer = await window.gaitdash.request(body ? "POST" : "GET", url, body && JSON.stringify(body));
      if (!answer.waiting) return answer;
      await new Promise((resolve) => setTimeout(resolve, 400));
    }
  };

  const unpacked = (id, [onset, duration, label, kind]) => ({ id, onset, duration, label, kind });
  const packed = (event) => (event ? [event.onset, event.duration, event.label, event.kind] : null);

  function order() {
    sheet.ordered = [...sheet.events.values()].sort((a, b) => a.onset - b.onset || a.id.localeCompare(b.id));
    const known = sheet.config.kinds.map((each) => each.kind);
    sheet.kinds = [...new Set([...known, sheet.kind, ...sheet.ordered.map((event) => event.kind)])];
  }

  async function load(ownSaves) {
    const { events, changed, history, ...facts } = await sheet.call("state", null, { since: revision ?? "" });
    if (sheet.pending > ownSaves || (!ownSaves && sheet.held)) return;
    const same = JSON.stringify(facts) === JSON.stringify(sheet.facts);
    if (same && !ownSaves && !events) return;
    if (events) sheet.events = new Map(Object.entries(events).map(([id, fields]) => [id, unpacked(id, fields)]));
    for (const [id, fields] of Object.entries(changed ?? {})) {
      if (fields) sheet.events.set(id, unpacked(id, fields));
      else sheet.events.delete(id);
    }
    [setId, revision] = [facts.set.id, facts.set.revision];
    Object.assign(sheet, { facts, history: history ?? sheet.history });
    if (sheet.other === setId || !facts.sets.some((each) => each.id === sheet.other)) sheet.other = "";
    window.gaitdash.select({ set: setId, other: sheet.other });
    order();
    redrawAnalyses();
    sheet.tell();
    loadSpans().catch((error) => error.refused && window.gaitdash.notify(error.message));
  }

  let asked = 0;
  async function loadSpans() {
    const turn = ++asked;
    const found = await Promise.all([sheet.other ? sheet.call("comparison") : null, sheet.call("candidates")]);
    if (turn !== asked) return;
    [sheet.comparison, sheet.candidates] = found;
    sheet.tell();
  }

  function redrawAnalyses() {
    const used = sheet.facts.sets.find((each) => each.in_use);
    const now = `${used.id} ${used.revision} ${sheet.facts.rated}`;
    for (const name of analysed && analysed !== now ? FOLLOWING_PANELS : []) {
      document.querySelectorAll(`.panel[data-name="${name}"]`).forEach(window.gaitdashPanels.draw);
    }
    analysed = now;
  }

  /** Runs a request after those before it. If it names a set, that set is shown. */
  sheet.save = (send) => {
    if (!sheet.pending) sheet.failed = false;
    sheet.pending += 1;
    sheet.tell();
    const fail = (error) => {
      sheet.failed = true;
      revision = null;
      const lost = "The server cannot be reached, so the last change was not saved. Is gaitdash still running?";
      window.gaitdash.notify(error.refused ? error.message : lost);
    };
    queue = queue.then(async () => {
      const answer = await send().catch(fail);
      if (answer?.set !== undefined && answer.set !== setId) [setId, revision] = [answer.set, null];
      if (sheet.pending === 1) await load(1).catch(fail);
      sheet.pending -= 1;
      sheet.tell();
      return answer;
    });
    return queue;
  };
  sheet.post = (path, body = {}) => sheet.save(() => sheet.call(path, body));
  sheet.show = (set) => sheet.save(async () => ({ set }));
  sheet.reload = () => sheet.save(async () => ({}));

  /** Why the set in view cannot be changed, if it cannot. */
  sheet.locked = () => {
    if (!sheet.facts.may_edit) return "You are a viewer of this study, so you cannot change its annotations.";
    const copy = sheet.facts.set.id === "imported" && sheet.facts.sets.find((each) => each.takes_edits);
    return copy ? `The imported annotations stay as they are. Choose ${copy.name} to make changes.` : "";
  };

  /** `seen` is null to add an event, and `wanted` to delete one. */
  sheet.edit = (seen, wanted, action = "edit") => {
    if (sheet.locked()) {
      sheet.tell();
      return window.gaitdash.notify(sheet.locked());
    }
    const id = seen?.id ?? crypto.getRandomValues(new Uint32Array(2)).join("-");
    if (wanted) sheet.events.set(id, { ...wanted, id });
    else sheet.events.delete(id);
    if (!seen) sheet.selected = id;
    order();
    return sheet.post("edit", { id, seen: packed(seen), wanted: packed(wanted), action });
  };

  sheet.between = (event, start, end) => ({ ...event, onset: start, duration: +(end - start).toFixed(9) });
  sheet.add = (from, to, kind = sheet.kind, action = "edit") => {
    const [start, end] = [Math.min(from, to), Math.max(from, to)].map(sheet.rounded);
    return sheet.edit(null, sheet.between({ label: sheet.title(kind), kind }, start, end), action);
  };

  sheet.revert = (action) => sheet.post(action);

  /** Chooses an event, and plays it unless told not to. */
  sheet.choose = (event, play = true) => {
    Object.assign(sheet, { selected: event.id, focus: null });
    sheet.reveal(event.onset, sheet.end(event));
    if (play) sheet.playSpan(event.onset, sheet.end(event));
    sheet.tell();
  };

  sheet.dropped = async (path, dropped) => {
    if (!dropped) return;
    const answer = await sheet.save(async () => {
      const { set, ...rest } = await sheet.call(path, { receipts: dropped.receipts });
      sheet.other = set ?? sheet.other;
      return rest;
    });
    if (answer?.warnings?.length) window.gaitdash.notify(`The file was read. ${answer.warnings.slice(0, 4).join(" ")}`);
  };

  // Dash builds empty hosts, and may build them again. Each part is made once, and put back into its host.
  const made = {};
  new MutationObserver(() => {
    const page = document.querySelector("[data-annotate]");
    if (!page) return;
    const first = !sheet.config;
    if (first) sheet.config = JSON.parse(page.dataset.annotate);
    for (const host of document.querySelectorAll("[data-annotate-part]:empty")) {
      const name = host.dataset.annotatePart;
      host.append((made[name] ??= sheet.parts[name]()));
    }
    if (!first) return;
    ({ set: setId, other: sheet.other } = sheet.config);
    sheet.reload();
    setInterval(() => {
      if (document.hidden || sheet.pending || sheet.held || sheet.polling) return;
      sheet.polling = true;
      queue = queue.then(() => load(0)).catch(() => {}).finally(() => (sheet.polling = false));
    }, POLL_MS);
    // The candidates follow the freeze index's settings, and nothing announces a change of the selection.
    const settings = () => location.search.match(/s\.freeze_index[^&]*/g)?.join();
    let applied = settings();
    setInterval(() => applied !== settings() && ((applied = settings()), sheet.reload()), 500);
    window.addEventListener("beforeunload", (event) => sheet.pending && event.preventDefault());
  }).observe(document.documentElement, { childList: true, subtree: true });

  window.gaitdashSheet = sheet;
  window.dash_clientside = Object.assign(window.dash_clientside ?? {}, {
    annotate: {
      video: (dropped) => void sheet.dropped("video", dropped),
      rater: (dropped) => void sheet.dropped("file", dropped),
    },
  });
})();

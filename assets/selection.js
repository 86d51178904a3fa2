// The URL's query is the selection. This script changes it, and tells the panels and inputs that follow it.
(() => {
  "use strict";

  const SETTING_PREFIX = "s.";
  const dash = () => window.dash_clientside;
  const query = () => Object.fromEntries(new URLSearchParams(location.search));
  const pagePath = () => location.pathname.split("/").pop();
  const concerns = (fields, name) =>
    fields.includes(name) || (fields.includes(SETTING_PREFIX) && name.startsWith(SETTING_PREFIX));
  const spanText = (start, end) => `${+start.toFixed(3)}_${+end.toFixed(3)}`;

  let controls = [];
  let refreshes = 0;

  function go(path, fields) {
    const search = new URLSearchParams(Object.entries(fields).filter(([, value]) => value)).toString();
    location.assign(`./${encodeURIComponent(path)}${search && "?"}${search}`);
  }

  function tell(follower) {
    if (follower.dataset.follows === "panel") return window.gaitdashPanels.draw(follower);
    if (follower.dataset.follows === "chips") return window.gaitdashPanels.drawChips(follower);
    const id = { part: "block-query", name: follower.dataset.name };
    dash().set_props(id, { data: { ...query(), _refresh: refreshes } });
  }

  /** Takes what `link` in figures/grid.py makes, or an object of the same fields. */
  function select(changes) {
    const { focus, go: page, ...fields } = Object.fromEntries(new URLSearchParams(changes));
    if (page !== undefined) return go(page, fields);

    const before = query();
    const after = { ...before, ...fields };
    for (const [name, value] of Object.entries(after)) {
      if (value === "" || (SETTING_PREFIX in fields && name.startsWith(SETTING_PREFIX))) delete after[name];
    }
    const changed = Object.keys({ ...before, ...after }).filter((name) => before[name] !== after[name]);
    if (changed.includes("recording")) {
      // Spans and events belong to the recording that is being left.
      return go(pagePath(), kept(["recording", "condition", "band", SETTING_PREFIX], after));
    }
    if (changed.includes("study")) return go(pagePath(), kept(["study", "band", SETTING_PREFIX], after));
    history.replaceState(null, "", `?${new URLSearchParams(after)}`);

    for (const follower of document.querySelectorAll("[data-follows]")) {
      const reads = JSON.parse(follower.dataset.reads);
      if (changed.some((name) => concerns(reads, name))) tell(follower);
    }
    for (const control of controls) {
      if (changed.includes(control.id.field)) show(control, after[control.id.field] ?? control.id.default);
    }
    moveFrames(changed, after);
    if (focus) scrollTo(focus);
  }

  function kept(fields, from) {
    return Object.fromEntries(Object.entries(from).filter(([name]) => concerns(fields, name)));
  }

  function show(control, text) {
    if (String(control.value ?? "") === text) return;
    let value = text;
    if (control.property === "checked") value = text === "true";
    else if (Array.isArray(control.value)) value = text.split(",").filter(Boolean);
    dash().set_props(control.id, { [control.property]: value });
  }

  // The timeline's frame follows the traces with no trip to the server. Plotly would redraw the whole figure.
  function moveFrames(changed, fields) {
    for (const plot of document.querySelectorAll(".js-plotly-plot")) {
      const field = plot.layout?.meta?.first_shape_follows;
      if (changed.includes(field) && fields[field]) {
        const [x0, x1] = fields[field].split("_").map(Number);
        Object.assign(plot.layout.shapes[0], { x0, x1 });
        const { xaxis, yaxis } = plot._fullLayout;
        const [left, right] = [x0, x1].map((x) => xaxis._offset + xaxis.d2p(x));
        const outline = `M${left},${yaxis._offset}H${right}v${yaxis._length}H${left}Z`;
        plot.querySelector('.shapelayer path[data-index="0"]')?.setAttribute("d", outline);
      }
    }
  }

  function scrollTo(name, tries = 30) {
    const panel = document.querySelector(`[data-name="${CSS.escape(name)}"] .card`);
    if (panel?.offsetHeight > 200) panel.scrollIntoView({ behavior: "smooth", block: "nearest" });
    else if (tries) setTimeout(() => scrollTo(name, tries - 1), 100);
  }

  /** Draw everything again, after what is stored has changed. */
  function refresh() {
    refreshes += 1;
    document.querySelectorAll("[data-follows]").forEach(tell);
  }

  function pan(meta, start, end) {
    const length = Math.min(Math.max(end - start, 0.05), meta.duration);
    const from = Math.min(Math.max(start, 0), meta.duration - length);
    select({ [meta.pans]: spanText(from, from + length) });
  }

  function clicked(click) {
    const target = click?.points?.[0]?.customdata;
    if (target && typeof target === "string") select(target);
  }

  function brushed(brush, meta) {
    const range = brush?.range?.x;
    if (range) select(Object.fromEntries((meta?.brushes ?? []).map((name) => [name, spanText(range[0], range[1])])));
  }

  function panned(change, meta) {
    const key = Object.keys(change ?? {}).find((name) => /^xaxis\d*\.range\[0\]$/.test(name));
    if (key && meta?.pans) pan(meta, change[key], change[key.replace("[0]", "[1]")]);
  }

  function step(panel, way) {
    const meta = panel.querySelector(".js-plotly-plot")?.layout?.meta;
    if (!meta?.pans) return;
    const [start, end] = query()[meta.pans]?.split("_").map(Number) ?? meta.span;
    const length = end - start;
    const [early, late] = {
      back: [-length / 2, -length / 2],
      forward: [length / 2, length / 2],
      in: [length / 4, -length / 4],
      out: [-length / 2, length / 2],
      all: [-start, meta.duration - end],
    }[way];
    pan(meta, start + early, end + late);
  }

  /** Calls one of the server's routes, and throws its reason in words if it refuses. */
  async function request(method, path, body) {
    const response = await fetch(path, { method, body });
    return response.ok ? response.json().catch(() => ({})) : refuse(response);
  }

  async function refuse(response) {
    const answer = await response.json().catch(() => ({}));
    throw Object.assign(new Error(answer.error ?? `The server answered ${response.status}.`), { refused: true });
  }

  const inWords = (error) => (error.refused ? error.message : "The server cannot be reached. Is gaitdash still running?");

  function notify(message) {
    const component = (type, props) => ({ namespace: "dash_html_components", type, props });
    const close = component("Button", { children: "Close", className: "button quiet", "data-dismiss": "true" });
    const children = component("Div", { children: [message, close], className: "alert error", role: "alert" });
    dash().set_props("notice", { children });
  }

  document.addEventListener("click", async (event) => {
    const nav = event.target.closest("a[data-keeps]");
    if (nav) nav.search = new URLSearchParams(kept(nav.dataset.keeps.split(","), query())).toString();

    const button = event.target.closest("button.button");
    if (!button) return;
    const does = button.dataset;
    try {
      if (does.confirm && !window.confirm(does.confirm)) return;
      if (does.post) await request("POST", does.post);
      if (does.select) select(does.select);
      if (does.post && !new URLSearchParams(does.select).has("go")) refresh();
      if (does.step) step(button.closest(".panel"), does.step);
      if (does.opens) dash().set_props(does.opens, { opened: true });
      if (does.dismiss) dash().set_props("notice", { children: null });
    } catch (error) {
      notify(inWords(error));
    }
  });

  const greeted = new WeakMap();
  new MutationObserver(() => {
    // Dash does not run a callback for what that same callback has just built, such as a block in a block.
    for (const follower of document.querySelectorAll("[data-follows]")) {
      if (greeted.get(follower) === follower.dataset.built) continue;
      greeted.set(follower, follower.dataset.built);
      tell(follower);
    }
    // A block that knows only where to go on to holds a link with the class "follow".
    const link = document.querySelector("a.follow");
    link?.classList.remove("follow");
    if (link) location.replace(link.href);
  }).observe(document.documentElement, { childList: true, subtree: true, attributeFilter: ["data-built"] });

  window.gaitdash = { query, select, refresh, request, refuse, inWords, notify, step, clicked, brushed, panned };

  window.dash_clientside = Object.assign(window.dash_clientside ?? {}, {
    gaitdash: {
      route() {
        const link = document.querySelector(`a[data-page="${CSS.escape(pagePath())}"]`);
        link?.setAttribute("aria-current", "page");
        if (link) document.title = `${link.textContent} · gaitdash`;
        return pagePath();
      },
      command(order) {
        if (order?.select) select(order.select);
        if (order?.refresh) refresh();
      },
      controlsChanged() {
        const known = new Map(controls.map(({ id, value }) => [JSON.stringify(id), String(value ?? "")]));
        controls = dash().callback_context.inputs_list.flat();
        const changes = {};
        for (const { id, value } of controls) {
          const text = String(value ?? "");
          const earlier = known.get(JSON.stringify(id));
          if (earlier !== undefined && earlier !== text) changes[id.field] = text === id.default ? "" : text;
        }
        if (Object.keys(changes).length) select(changes);
        return dash().no_update;
      },
    },
  });
})();

// The events as a table, a page at a time, and the history of their changes.
(() => {
  "use strict";

  const sheet = window.gaitdashSheet;
  const { el, button, row } = sheet;
  const PAGE_ROWS = 50;
  const OWN_KIND = " own";

  /** The kind that a list of kinds now stands for. Its last entry asks for a new one. */
  sheet.pickedKind = (select) => (select.value === OWN_KIND ? window.prompt("Name of the kind")?.trim() : select.value);
  sheet.offerKinds = (select, kind) => sheet.offer(select, [...sheet.kindOptions(), [OWN_KIND, "Your own …"]], kind);

  function tableRow(id) {
    const change = (make) => {
      const seen = sheet.events.get(id);
      const wanted = seen && make(seen);
      return wanted ? sheet.edit(seen, wanted) : sheet.tell();
    };
    const time = (aria, make) => {
      const input = el("input", { type: "number", step: "any", aria });
      input.onchange = () => change((seen) => Number.isFinite(input.valueAsNumber) && make(seen, input.valueAsNumber));
      return input;
    };
    const onset = time("Onset", (seen, value) => ({ ...seen, onset: value }));
    const duration = time("Duration", (seen, value) => ({ ...seen, duration: value }));
    const label = el("input", { aria: "Label", onchange: () => change((seen) => ({ ...seen, label: label.value })) });
    const kind = el("select", { aria: "Kind" });
    kind.onchange = () =>
      change((seen) => {
        const picked = sheet.pickedKind(kind);
        // A label that only names the old kind would now mislead.
        const generic = [seen.kind, sheet.title(seen.kind).toLowerCase()].includes(seen.label.toLowerCase());
        return picked && { ...seen, kind: picked, label: generic ? sheet.title(picked) : seen.label };
      });
    const quiet = (aria) => ({ aria, title: aria, className: "button quiet" });
    const show = button("▶", () => sheet.choose(sheet.events.get(id)), quiet("Show and play"));
    const remove = button("×", () => sheet.edit(sheet.events.get(id), null), quiet("Delete"));
    const line = el("tr", {}, ...[show, onset, duration, kind, label, remove].map((cell) => el("td", {}, cell)));

    line.addEventListener("focusin", ({ target }) => {
      sheet.held = target.matches("input");
      if (sheet.selected !== id && target.matches("input, select")) sheet.choose(sheet.events.get(id), false);
    });
    line.addEventListener("focusout", () => (sheet.held = false));
    line.addEventListener("input", ({ target }) => (target.typing = true));
    line.addEventListener("change", ({ target }) => (target.typing = false), true);
    line.show = (event, locked) => {
      const values = [[onset, +event.onset.toFixed(4)], [duration, +event.duration.toFixed(4)], [label, event.label]];
      for (const [input, value] of values) if (!input.typing || input !== document.activeElement) input.value = value;
      sheet.offerKinds(kind, event.kind);
      show.style.color = sheet.colour(event.kind);
      for (const input of [onset, duration, kind, label, remove]) input.disabled = locked;
      line.classList.toggle("chosen", id === sheet.selected);
    };
    line.editLabel = () => (label.focus(), label.select());
    return line;
  }

  sheet.eventsTab = () => {
    let [page, followed, lines] = [0, null, new Map()];
    const body = el("tbody");
    const count = el("span", { className: "muted" });
    const filter = el("select", { aria: "Kinds shown", onchange: () => turn(-page) });
    const turn = (pages) => ((page += pages), render());
    const earlier = button("‹", () => turn(-1), { aria: "Earlier events" });
    const later = button("›", () => turn(1), { aria: "Later events" });
    const add = button("Add at cursor", () => {
      sheet.reveal(sheet.cursor);
      sheet.add(sheet.cursor, sheet.cursor + (/^heel_|^cycle$/.test(sheet.kind) ? 0 : 1));
    });
    const rated = el("select", { aria: "With no freeze marked" });
    rated.onchange = () => sheet.post("rated", { value: JSON.parse(rated.value) });
    const ratedRow = el("label", { className: "choice" }, "With no freeze marked", rated);
    const head = el("tr", {}, ...["", "Onset (s)", "Duration (s)", "Kind", "Label", ""].map((text) => el("th", {}, text)));
    const scroller = el("div", { className: "scroller" }, el("table", { className: "events" }, el("thead", {}, head), body));

    sheet.listed = () => sheet.ordered.filter((event) => !filter.value || event.kind === filter.value);
    sheet.editLabel = () => lines.get(sheet.selected)?.editLabel();

    function render() {
      const present = [...new Set(sheet.ordered.map((event) => event.kind))];
      const chosen = sheet.events.get(sheet.selected);
      const follow = chosen && followed !== `${chosen.id} ${chosen.onset}`;
      const kept = present.includes(filter.value) && !(follow && chosen.kind !== filter.value);
      sheet.offer(filter, [["", "All kinds"], ...present.map((kind) => [kind, sheet.title(kind)])], kept ? filter.value : "");
      const listed = sheet.listed();
      const last = Math.max(Math.ceil(listed.length / PAGE_ROWS) - 1, 0);
      page = Math.min(follow ? Math.floor(listed.indexOf(chosen) / PAGE_ROWS) : page, last);
      followed = chosen && `${chosen.id} ${chosen.onset}`;

      const shown = listed.slice(page * PAGE_ROWS, (page + 1) * PAGE_ROWS);
      const locked = Boolean(sheet.locked());
      lines = new Map(shown.map(({ id }) => [id, lines.get(id) ?? tableRow(id)]));
      for (const event of shown) lines.get(event.id).show(event, locked);
      const wanted = [...lines.values()];
      if (wanted.length !== body.children.length || wanted.some((line, at) => line !== body.children[at])) {
        const focused = document.activeElement;
        body.replaceChildren(...wanted);
        if (body.contains(focused)) focused.focus({ preventScroll: true });
      }
      const top = lines.get(sheet.selected)?.offsetTop;
      if (follow && (top < scroller.scrollTop + 24 || top > scroller.scrollTop + scroller.clientHeight - 28)) {
        scroller.scrollTop = top - scroller.clientHeight / 2;
      }
      const range = last ? `${page * PAGE_ROWS + 1}–${page * PAGE_ROWS + shown.length} of ` : "";
      count.textContent = `${range}${listed.length.toLocaleString("en")} event${listed.length === 1 ? "" : "s"}`;
      [earlier.disabled, later.disabled, add.disabled] = [page === 0, page === last, locked];
      earlier.hidden = later.hidden = !last;
      const answers = [["null", "0 % if stops or turns are"], ["true", "0 %: someone looked"], ["false", "no score: nobody looked"]];
      sheet.offer(rated, answers, String(sheet.facts.rated));
      [ratedRow.hidden, rated.disabled] = [present.includes("fog"), !sheet.facts.may_edit];
    }

    sheet.on("change", render);
    return [row(add, filter, earlier, later, count), scroller, ratedRow];
  };

  sheet.historyTab = () => {
    const list = el("ol", { className: "scroller history" });
    let drawn = null;
    const entry = (text, user, at) => {
      const when = new Date(at).toLocaleString([], { dateStyle: "medium", timeStyle: "medium" });
      return el("li", {}, text, el("span", { className: "muted" }, [user, when].filter(Boolean).join(" · ")));
    };
    sheet.on("change", () => {
      if (drawn === sheet.history) return;
      drawn = sheet.history;
      const { name, origin, created_by, created_at, revision } = sheet.facts.set;
      list.replaceChildren(
        ...drawn.map((change) => entry(change.text, change.user, change.at)),
        revision > drawn.length ? el("li", { className: "muted" }, `${revision - drawn.length} earlier changes`) : "",
        entry(`${name}: ${origin}`, created_by, created_at),
      );
    });
    return [list];
  };
})();

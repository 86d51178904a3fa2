// The Annotate page's toolbar, tabs and keys.
(() => {
  "use strict";

  const sheet = window.gaitdashSheet;
  const { el, button, row } = sheet;
  const NUDGE_S = 0.05;
  const panes = {};

  sheet.parts.sets = () => {
    const sets = el("select", { aria: "Set of annotations", onchange: () => sheet.show(sets.value) });
    const used = el("span", { className: "in-use", title: "All analyses of this recording use this set" }, "In use");
    const use = button("Use for the analyses", () => sheet.post("use"));
    const copy = (withFreezes) => {
      const name = window.prompt("Name of the new set, such as the rater's");
      if (name !== null) sheet.post("copy", { name, with_freezes: withFreezes });
    };
    const download = (format) => el("a", { href: sheet.url(`export.${format}`), download: "" }).click();
    const menu = (aria, entries) => {
      const select = el("select", { aria, className: "menu" });
      sheet.offer(select, [["", aria], ...Object.keys(entries).map((text) => [text, text])], "");
      select.onchange = () => {
        const action = entries[select.value];
        select.value = "";
        action?.();
      };
      return select;
    };
    const manage = menu("Sets", {
      "New rater: this set without its freezes": () => copy(false),
      "Copy this set": () => copy(true),
      "Remove this set": () =>
        window.confirm(`Remove ${sheet.facts.set.name}?`) &&
        sheet.save(() => sheet.call("remove", {}).then(() => ({ set: "" }))),
    });
    const exports = menu("Export", { "BIDS events.tsv": () => download("tsv"), "ELAN .eaf": () => download("eaf") });
    const undo = button("Undo", () => sheet.revert("undo"), { title: "Ctrl+Z" });
    const redo = button("Redo", () => sheet.revert("redo"), { title: "Ctrl+Shift+Z" });
    const saved = el("span", { className: "saved", role: "status" });
    sheet.on("change", () => {
      const { set, sets: all, can, may_edit } = sheet.facts;
      sheet.offer(sets, all.map((each) => [each.id, each.name]), set.id);
      [used.hidden, use.hidden, manage.hidden] = [!set.in_use, set.in_use || !may_edit, !may_edit];
      [undo.disabled, redo.disabled] = [!can.undo || !may_edit, !can.redo || !may_edit];
      saved.textContent = sheet.pending ? "Saving …" : sheet.failed ? "Not saved" : set.revision ? "Saved" : "";
      saved.classList.toggle("failed", sheet.failed);
    });
    used.hidden = use.hidden = true;
    return row(el("label", { className: "choice" }, "Annotations", sets), used, use, manage, exports, undo, redo, saved);
  };

  sheet.parts.kind = () => {
    const kind = el("select", { aria: "Kind of new events" });
    kind.onchange = () => {
      sheet.kind = sheet.pickedKind(kind) || sheet.kind;
      sheet.kinds = [...new Set([...sheet.kinds, sheet.kind])];
      kind.blur();
      sheet.tell();
    };
    sheet.on("change", () => sheet.offerKinds(kind, sheet.kind));
    return el("label", { className: "choice" }, "New events", kind);
  };

  // Below the traces: a line that came and went above them would move them under the mouse.
  sheet.parts.hint = () => {
    const hints = el("div", { className: "status" });
    sheet.on("change", () => {
      const used = sheet.facts.sets.find((each) => each.in_use);
      const stop = sheet.kind === "stop" || sheet.events.get(sheet.selected)?.kind === "stop";
      const texts = [
        sheet.marking == null ? "" : `Marking from ${sheet.marking.toFixed(2)} s. Press M at its end, or Esc.`,
        stop && sheet.config.stop_hint,
        sheet.locked(),
        !sheet.facts.set.in_use && `The scores and all analyses use ${used.name}, not the set shown here.`,
      ];
      hints.replaceChildren(...texts.filter(Boolean).map((text) => el("div", { className: "alert info" }, text)));
    });
    return hints;
  };

  function openTab(name) {
    for (const [title, { tab, pane }] of Object.entries(panes)) {
      pane.hidden = title !== name;
      tab.setAttribute("aria-selected", title === name);
    }
  }

  sheet.parts.tabs = () => {
    const tabs = { Events: sheet.eventsTab, Raters: sheet.ratersTab, Candidates: sheet.candidatesTab, History: sheet.historyTab };
    for (const [name, build] of Object.entries(tabs)) {
      const tab = el("button", { role: "tab", onclick: () => openTab(name) }, name);
      panes[name] = { tab, pane: el("div", { role: "tabpanel", className: `pane ${name.toLowerCase()}` }, ...build()) };
    }
    openTab(sheet.config.other ? "Raters" : "Events");
    const all = Object.values(panes);
    return el("div", {}, el("div", { role: "tablist" }, ...all.map(({ tab }) => tab)), ...all.map(({ pane }) => pane));
  };

  const openStepper = () => document.querySelector(".annotate .pane:not([hidden]) .stepper");

  function neighbour(way) {
    if (openStepper()) return openStepper().step(way);
    const listed = sheet.listed();
    const at = listed.findIndex((event) => event.id === sheet.selected);
    const fromCursor = way > 0 ? listed.find((e) => e.onset >= sheet.cursor) : listed.findLast((e) => e.onset < sheet.cursor);
    const next = at < 0 ? fromCursor : listed[at + way];
    if (next) sheet.choose(next);
  }

  function changeChosen(make) {
    const seen = sheet.events.get(sheet.selected);
    if (seen) sheet.edit(seen, make(seen));
  }

  function mark(from) {
    sheet.marking = from;
    if (from !== null) sheet.reveal(from);
    sheet.tell();
  }

  const here = () => sheet.rounded(sheet.cursor);
  const nudge = (way) => changeChosen((seen) => ({ ...seen, onset: sheet.rounded(seen.onset + way * NUDGE_S) }));
  const KEYS = {
    " ": () => sheet.togglePlay(),
    arrowleft: (key) => (key.shiftKey ? sheet.seek(sheet.cursor - 1) : sheet.stepFrame(-1)),
    arrowright: (key) => (key.shiftKey ? sheet.seek(sheet.cursor + 1) : sheet.stepFrame(1)),
    j: () => neighbour(-1),
    k: () => neighbour(1),
    m: () => (sheet.marking == null ? mark(here()) : (sheet.add(sheet.marking, here()), mark(null))),
    escape: () => ((sheet.selected = null), mark(null)),
    i: () => changeChosen((seen) => sheet.between(seen, here(), seen.duration ? sheet.end(seen) : here())),
    o: () => changeChosen((seen) => sheet.between(seen, seen.onset, here())),
    ",": () => nudge(-1),
    ".": () => nudge(1),
    l: () => (openTab("Events"), sheet.editLabel()),
    delete: () => changeChosen(() => null),
    backspace: () => changeChosen(() => null),
    y: () => openStepper()?.answer(true),
    n: () => openStepper()?.answer(false),
  };

  document.addEventListener("keydown", (key) => {
    if (!sheet.facts || key.altKey || !key.key) return;
    const [name, { target }] = [key.key.toLowerCase(), key];
    if (target.closest("input:not([type=range]), select, textarea, [role=dialog]")) {
      if (target.closest(".events") && target.matches("input") && ["enter", "escape"].includes(name)) {
        if (name === "escape") ((target.typing = false), sheet.tell());
        target.blur();
      }
      return;
    }
    if (name === " " && target.closest("button, a, summary")) return;
    const reverts = { z: key.shiftKey ? "redo" : "undo", y: "redo" }[name];
    const action = key.ctrlKey || key.metaKey ? reverts && (() => sheet.revert(reverts)) : KEYS[name];
    if (!action) return;
    key.preventDefault();
    action(key);
  });
})();

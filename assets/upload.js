// Sends dropped files in chunks, and resumes an upload that was cut off.
(() => {
  "use strict";

  const RETRY_DELAYS_MS = [500, 1000, 2000, 4000, 8000, 15000];
  const JUNK = /(^|\/)(\.[^/]*|Thumbs\.db|desktop\.ini|__MACOSX)(\/|$)/;

  // The browser's own hashes are withheld from pages served without TLS.
  const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
    for (let bit = 0; bit < 8; bit++) byte = byte & 1 ? 0xedb88320 ^ (byte >>> 1) : byte >>> 1;
    return byte;
  });

  function crc32(bytes) {
    let crc = -1;
    for (let index = 0; index < bytes.length; index++) crc = CRC_TABLE[(crc ^ bytes[index]) & 255] ^ (crc >>> 8);
    return ~crc >>> 0;
  }

  async function sendOnce({ file, name }, report) {
    const { request } = window.gaitdash;
    const named = `name=${encodeURIComponent(name)}`;
    const { id, checksums, chunk } = await request("POST", `api/uploads?${named}&size=${file.size}`);
    const read = (offset) => file.slice(offset, offset + chunk).arrayBuffer();

    // An equal name and size prove nothing: only chunks with equal content are kept.
    let offset = 0;
    for (const checksum of checksums) {
      if (crc32(new Uint8Array(await read(offset))) !== checksum) break;
      report((offset += chunk));
    }
    while (offset < file.size) {
      offset = (await request("PUT", `api/uploads/${id}?offset=${offset}`, await read(offset))).size;
      report(offset);
    }
    return (await request("POST", `api/uploads/${id}/finish?${named}`)).receipt;
  }

  async function send(entry, report) {
    for (const delay of [...RETRY_DELAYS_MS, null]) {
      try {
        return await sendOnce(entry, report);
      } catch (error) {
        if (error.refused) throw error;
        if (error instanceof DOMException) throw new Error(`${entry.name}: the browser cannot read this file.`);
        if (delay === null) throw new Error(`${entry.name}: the connection was lost. Drop it again to resume.`);
        await new Promise((resolve) => setTimeout(resolve, delay));
      }
    }
  }

  async function upload(zone, dropped) {
    const entries = dropped.filter(({ name }) => !JUNK.test(name));
    if (!entries.length || zone.classList.contains("busy")) return;
    const label = document.createElement("span");
    const bar = document.createElement("progress");
    bar.max = entries.reduce((sum, { file }) => sum + file.size, 0) || 1;
    zone.querySelector(".uploads").replaceChildren(label, bar);
    zone.classList.add("busy");
    window.dash_clientside.set_props("notice", { children: null });

    const receipts = [];
    const refused = [];
    let done = 0;
    for (const [index, entry] of entries.entries()) {
      const report = (bytes) => {
        bar.value = done + bytes;
        const percent = Math.floor((100 * bar.value) / bar.max);
        label.textContent = `Uploading ${entry.name} (${index + 1} of ${entries.length}) · ${percent} %`;
      };
      report(0);
      await send(entry, report).then(
        (receipt) => receipts.push(receipt),
        (error) => refused.push(error.message),
      );
      done += entry.file.size;
    }
    zone.classList.remove("busy");
    zone.querySelector(".uploads").replaceChildren();

    // The files of one recording belong together. Of many recordings, one bad file stops no other.
    if (refused.length) window.gaitdash.notify(refused.slice(0, 5).join(" "));
    if (receipts.length && (!refused.length || zone.querySelector('[data-browse="folder"]'))) {
      const data = { receipts, refused, query: window.gaitdash.query() };
      window.dash_clientside.set_props(zone.dataset.dropzone, { data });
    }
  }

  async function filesOf(entry) {
    if (entry.isFile) {
      return [{ file: await new Promise((...ends) => entry.file(...ends)), name: entry.fullPath.slice(1) }];
    }
    const reader = entry.createReader();
    const found = [];
    for (let batch; (batch = await new Promise((...ends) => reader.readEntries(...ends))).length; ) {
      for (const child of batch) found.push(...(await filesOf(child)));
    }
    return found;
  }

  const listed = (files) => [...files].map((file) => ({ file, name: file.webkitRelativePath || file.name }));

  // A drop that narrowly misses must not make the browser open the file and leave the page.
  const zoneAt = (event) =>
    event.target.closest?.("[data-dropzone]") ?? document.querySelector("[data-dropzone]:not(.compact)");

  for (const type of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(type, async (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      const zone = zoneAt(event);
      zone?.classList.toggle("over", type === "dragover");
      if (!zone || type !== "drop") return;
      const entries = [...event.dataTransfer.items].map((item) => item.webkitGetAsEntry());
      const plain = listed(event.dataTransfer.files);
      const hasFolder = entries.some((entry) => entry?.isDirectory);
      upload(zone, hasFolder ? (await Promise.all(entries.filter(Boolean).map(filesOf))).flat() : plain);
    });
  }

  document.addEventListener("click", (event) => {
    const button = event.target.closest("[data-browse]");
    if (!button) return;
    const input = Object.assign(document.createElement("input"), { type: "file", multiple: true });
    input.webkitdirectory = button.dataset.browse === "folder";
    input.addEventListener("change", () => upload(button.closest("[data-dropzone]"), listed(input.files)));
    input.click();
  });
})();

// Saves a table as an Excel workbook. Unlike CSV, that says which cells are text, so a spreadsheet neither runs
// `=1+1` nor turns `007` into 7.

const SCHEMAS = "http://schemas.openxmlformats.org";
const OFFICE_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml";
const MOST_LETTERS_IN_A_CELL = 32767;
const WIDEST_COLUMN = 60;
const [TEXT_STYLE, TITLE_STYLE] = [1, 2];

/** Each column has a `title` and `cells`, which are texts, numbers or null. */
function saveWorkbook(name, columns) {
  const file = new Blob(zipped(workbookParts(columns)), { type: `${OFFICE_TYPE}.sheet` });
  const address = URL.createObjectURL(file);
  const fileName = name.replace(/[^\p{L}\p{N}@_-]+/gu, " ").trim().slice(0, 60) || "table";
  make("a", { href: address, download: `${fileName}.xlsx` }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60_000);
}

function workbookParts(columns) {
  const main = `xmlns="${SCHEMAS}/spreadsheetml/2006/main"`;
  const kinds = `${SCHEMAS}/officeDocument/2006/relationships`;
  const relations = (...targets) => {
    const lines = targets.map(([kind, path]) => `<Relationship Id="${kind}" Type="${kinds}/${kind}" Target="${path}"/>`);
    return `<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${lines.join("")}</Relationships>`;
  };
  const type = (path, kind) => `<Override PartName="/xl/${path}.xml" ContentType="${OFFICE_TYPE}.${kind}+xml"/>`;
  const font = (weight) => `<font>${weight}<sz val="11"/><name val="Calibri"/></font>`;
  const fill = (pattern) => `<fill><patternFill patternType="${pattern}"/></fill>`;
  // Number format 49 is "text", which also keeps a cell text when someone edits it.
  const style = (format, bold) =>
    `<xf numFmtId="${format}" fontId="${bold}" fillId="0" borderId="0" xfId="0" applyNumberFormat="1" applyFont="1"/>`;
  return {
    "[Content_Types].xml":
      `<Types xmlns="${SCHEMAS}/package/2006/content-types">` +
      '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>' +
      `${type("workbook", "sheet.main")}${type("worksheets/sheet1", "worksheet")}${type("styles", "styles")}</Types>`,
    "_rels/.rels": relations(["officeDocument", "xl/workbook.xml"]),
    "xl/workbook.xml":
      `<workbook ${main} xmlns:r="${kinds}"><sheets><sheet name="Table" sheetId="1" r:id="worksheet"/></sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": relations(["worksheet", "worksheets/sheet1.xml"], ["styles", "styles.xml"]),
    "xl/styles.xml":
      `<styleSheet ${main}><fonts count="2">${font("")}${font("<b/>")}</fonts>` +
      `<fills count="2">${fill("none")}${fill("gray125")}</fills><borders count="1"><border/></borders>` +
      '<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>' +
      `<cellXfs count="3">${style(0, 0)}${style(49, 0)}${style(49, 1)}</cellXfs>` +
      '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>',
    "xl/worksheets/sheet1.xml": `<worksheet ${main}>${sheetContent(columns)}</worksheet>`,
  };
}

function sheetContent(columns) {
  const letters = (place) => (place < 26 ? "" : letters(Math.floor(place / 26) - 1)) + String.fromCharCode(65 + (place % 26));
  const line = (cells, number, style) => {
    const spelt = cells.map((cell, place) => sheetCell(cell, letters(place) + number, style));
    return `<row r="${number}">${spelt.join("")}</row>`;
  };
  const widths = columns.map(({ title, cells }, place) => {
    const longest = Math.max(...[title, ...cells.slice(0, 200)].map((cell) => String(cell ?? "").length));
    return `<col min="${place + 1}" max="${place + 1}" width="${Math.min(longest, WIDEST_COLUMN) + 3}" customWidth="1"/>`;
  });
  const titles = line(columns.map(({ title }) => title), 1, TITLE_STYLE);
  const rows = columns[0].cells.map((_, row) => line(columns.map(({ cells }) => cells[row]), row + 2, TEXT_STYLE));
  const frozen = '<sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView>';
  return `<sheetViews>${frozen}</sheetViews><cols>${widths.join("")}</cols><sheetData>${titles}${rows.join("")}</sheetData>`;
}

function sheetCell(cell, address, style) {
  if (typeof cell === "number") return `<c r="${address}"><v>${cell}</v></c>`;
  if (!cell) return "";
  const fitting = cell.length > MOST_LETTERS_IN_A_CELL ? `${cell.slice(0, MOST_LETTERS_IN_A_CELL - 4)} […]` : cell;
  // In a workbook `_x0041_` means `A`. That spells what XML cannot hold, and must itself be spelt so.
  const coded = (letter) => `_x${letter.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}_`;
  const text = fitting
    .replace(/_(?=x[0-9a-fA-F]{4})|[\x00-\x1f\ufffe\uffff]/g, coded)
    .replace(/[&<>]/g, (sign) => ({ "&": "&amp;", "<": "&lt;", ">": "&gt;" })[sign]);
  return `<c r="${address}" s="${style}" t="inlineStr"><is><t xml:space="preserve">${text}</t></is></c>`;
}

/** The pieces of a ZIP archive that holds these XML files, uncompressed. */
function zipped(files) {
  const encoder = new TextEncoder();
  const shorts = (...numbers) => numbers.flatMap((number) => [number & 255, (number >>> 8) & 255]);
  const longs = (...numbers) => numbers.flatMap((number) => shorts(number, number >>> 16));
  const [pieces, directory] = [[], []];
  let offset = 0;
  for (const [path, xml] of Object.entries(files)) {
    const content = encoder.encode(`<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n${xml}`);
    const name = [...encoder.encode(path)];
    // The version, no flags, no compression, and midnight on 1 January 1980.
    const facts = [...shorts(20, 0, 0, 0, 33), ...longs(crc32(content), content.length, content.length), ...shorts(name.length, 0)];
    const header = Uint8Array.from([...longs(0x04034b50), ...facts, ...name]);
    directory.push(...longs(0x02014b50), ...shorts(20), ...facts, ...shorts(0, 0, 0), ...longs(0, offset), ...name);
    pieces.push(header, content);
    offset += header.length + content.length;
  }
  const count = pieces.length / 2;
  const end = [...longs(0x06054b50), ...shorts(0, 0, count, count), ...longs(directory.length, offset), ...shorts(0)];
  return [...pieces, Uint8Array.from([...directory, ...end])];
}

const CRC_OF_BYTE = Int32Array.from(range(256), (byte) =>
  range(8).reduce((sum) => (sum & 1 ? 0xedb88320 ^ (sum >>> 1) : sum >>> 1), byte),
);
const crc32 = (bytes) => ~bytes.reduce((sum, byte) => CRC_OF_BYTE[(sum ^ byte) & 255] ^ (sum >>> 8), -1);

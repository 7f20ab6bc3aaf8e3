// A sheet as a table to edit, with a menu above each column and each error under its row.
const ROWS_ON_A_PAGE = 50;
const ROW_NOUNS = { orders: "an order", fleet: "a vehicle", depots: "a depot" };
const tableViews = { orders: { first: 0, filter: "" }, fleet: { first: 0, filter: "" }, depots: { first: 0, filter: "" } };

const plainText = (text) => String(text).normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

function titlesOf(sheet) {
  const width = sheet.rows.slice(sheet.header - 1).reduce((most, cells) => Math.max(most, cells.length), 0);
  return Array.from({ length: width }, (_, column) => String(sheet.rows[sheet.header - 1][column] ?? "").trim());
}

function numberedRows(kind) {
  const sheet = state.sheets[kind], wanted = plainText(tableViews[kind].filter);
  return sheet.rows.map((cells, index) => ({ cells, number: index + 1 })).slice(sheet.header)
    .filter(({ cells }) => cells.length && (!wanted || plainText(cells.join(" ")).includes(wanted)));
}

function roleMenu(kind, title, column) {
  const sheet = state.sheets[kind], role = sheet.roles[column], options = { ...sheet.menu };
  const [general, name] = (role ?? "").split(":");
  delete options.load; // which is the demand with a name
  if (name) options[role] = `${sheet.menu[general]}: ${name}`;
  else if (kind === "orders") options[`load:${title}`] = "a further load";
  const sorted = Object.entries(options).sort((one, other) => one[1].localeCompare(other[1]));
  const menu = made(
    "select", { className: role === "" ? "doubt" : role === "note" ? "unused" : "", disabled: !title },
    !(role in options) && new Option(role === undefined ? "not read yet" : "choose…", "?"),
    title in sheet.chosen && new Option("automatic", ""),
    ...sorted.map(([value, label]) => new Option(label, value, false, value === role)),
  );
  menu.onchange = () => change("PATCH", "", { roles: { [kind]: { [title]: menu.value || null } } });
  return keyed(menu, `${kind} role ${column}`, `What ${title} is`);
}

function cellInput(kind, number, column, title, cell) {
  const input = made("input", { defaultValue: String(cell ?? "") });
  const save = () => {
    if (input.value === input.defaultValue) return;
    const isNumber = typeof cell === "number" && /^-?\d+(\.\d+)?$/.test(input.value);
    input.defaultValue = input.value;
    edit({ action: "set", sheet: kind, row: number, column: column + 1, value: isNumber ? Number(input.value) : input.value });
  };
  // A cell is saved when the planner leaves it, and not when its table is drawn or its window left.
  input.onblur = () => isRedrawing || document.activeElement === input || save();
  input.onkeydown = ({ key, isComposing }) => {
    if (key === "Enter" && !isComposing) save();
    if (key === "Escape") input.value = input.defaultValue;
  };
  return keyed(input, `${kind} cell ${number} ${column}`, `${title}, row ${number}`);
}

function rowOf(kind, titles, { cells, number }) {
  const messages = state.plan.messages.filter((one) => one.sheet === kind && one.row === number && one.level !== "note");
  const remove = () => edit({ action: "remove", sheet: kind, row: number });
  const isHeader = number === state.sheets[kind].header;
  return [
    made(
      "tr", { className: `${messages[0]?.level ?? ""} ${isHeader ? "titles" : ""}` },
      made("th", { scope: "row" }, ...pinButtons(kind, number), String(number)),
      ...titles.map((title, column) => made("td", {}, cellInput(kind, number, column, isHeader ? "Title" : title, cells[column]))),
      made("td", {}, !isHeader && button("×", remove, `${kind} remove ${number}`, `Remove row ${number}`)),
    ),
    ...messages.map(({ level, text }) => made(
      "tr", { className: level }, made("td", { colSpan: titles.length + 2 }, element("p", "", text)),
    )),
  ];
}

async function addRow(kind) {
  const titles = titlesOf(state.sheets[kind]), inputs = titles.map(() => made("input"));
  const example = numberedRows(kind).at(-1)?.cells ?? [];
  inputs.forEach((input, column) => (input.placeholder = example[column] ? `such as ${example[column]}` : ""));
  const fields = titles.map((title, column) => made("label", {}, title || `Column ${column + 1}`, inputs[column]));
  if (!(await ask(`Add ${ROW_NOUNS[kind]}`, "Add", ...fields))) return;
  await edit({ action: "add", sheet: kind, cells: inputs.map((input) => input.value) });
  const error = state.plan.messages.find((one) => one.level === "error" && one.row);
  if (error || state.tab !== "routes") showRow(error?.sheet ?? kind, error?.row ?? state.sheets[kind].rows.length);
}

function columnFileButtons() {
  const save = () => inTurn(() => request("GET", `/${state.plan.id}/columns`).then(saveFile));
  return [
    button("Save the columns", save),
    button("Load a column file…", () => chooseFiles("columns")),
    state.hasColumnFile && button("Guess the columns again", () => change("PATCH", "", { without: ["columns"] })),
  ];
}

function toolsOf(kind, count) {
  const view = tableViews[kind], last = Math.min(view.first + ROWS_ON_A_PAGE, count);
  const turn = (text, by, isPossible) => Object.assign(
    button(text, () => ((view.first += by * ROWS_ON_A_PAGE), drawTable(kind)), `${kind} ${text}`), { disabled: !isPossible },
  );
  const filter = made("input", { type: "search", placeholder: "Search", value: view.filter });
  filter.oninput = () => {
    Object.assign(view, { filter: filter.value, first: 0 });
    drawTable(kind);
    document.activeElement.setSelectionRange(filter.selectionStart, filter.selectionEnd);
  };
  return made(
    "div", { className: "group tools" },
    button(`Add ${ROW_NOUNS[kind]}`, () => addRow(kind), `${kind} add`),
    button("Replace the file…", () => chooseFiles(kind), `${kind} replace`),
    kind !== "orders" && button("Remove this sheet", () => change("PATCH", "", { without: [kind] }), `${kind} without`),
    ...(kind === "orders" ? columnFileButtons() : []),
    kind === "orders" && keyed(filter, "orders filter", "Search the orders"),
    element("span", "remark", `${state.sheets[kind].name}: ${count ? `rows ${view.first + 1} to ${last} of ${count}` : "no rows"}`),
    ...(count > ROWS_ON_A_PAGE ? [turn("Previous", -1, view.first > 0), turn("Next", 1, last < count)] : []),
  );
}

function drawTable(kind) {
  const sheet = state.sheets[kind], box = byId(`${kind}-table`), view = tableViews[kind];
  if (!sheet) return box.replaceChildren();
  const titles = titlesOf(sheet), rows = numberedRows(kind);
  if (view.first >= rows.length) view.first = 0;
  const shown = rows.slice(view.first, view.first + ROWS_ON_A_PAGE);
  const table = made(
    "table", {},
    made(
      "thead", {}, made("tr", {}, made("td"), ...titles.map((title, column) => made("td", {}, roleMenu(kind, title, column))), made("td")),
      ...rowOf(kind, titles, { cells: titles, number: sheet.header }),
    ),
    made("tbody", {}, ...shown.flatMap((row) => rowOf(kind, titles, row))),
  );
  const { scrollLeft = 0, scrollTop = 0 } = box.querySelector(".cells") ?? {};
  keepingFocus(() => {
    box.replaceChildren(toolsOf(kind, rows.length), made("div", { className: "cells" }, table));
    box.lastChild.scrollTo(scrollLeft, scrollTop);
  });
}

function showRow(kind, number) {
  tableViews[kind].filter = "";
  const index = Math.max(numberedRows(kind).findIndex((row) => row.number === number), 0);
  tableViews[kind].first = index - (index % ROWS_ON_A_PAGE);
  showTab(kind === "orders" ? "orders" : "fleet");
  focusOn(`${kind} cell ${number} 0`);
  document.activeElement.scrollIntoView({ block: "center" });
}

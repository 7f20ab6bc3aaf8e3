// One plan: its tabs, its messages, its search and its files.
const POLL_MILLISECONDS = 300, RETRY_MILLISECONDS = 3000;
let polling;

async function refresh() {
  const wasRunning = state.plan?.is_running && state.sheets;
  const [routes, sheets] = await Promise.all([call("GET", "/page/routes"), wasRunning ? {} : call("GET", "/page/sheets")]);
  Object.assign(state, routes, sheets);
  byId("sheets").replaceChildren();
  byId("plan").hidden = false;
  drawBar();
  drawMessages();
  showTab(state.tab ?? (state.plan.routes.length || !state.sheets.orders ? "routes" : "orders"));
  clearTimeout(polling);
  if (state.plan.is_running) polling = setTimeout(poll, POLL_MILLISECONDS);
  else if (state.plan.save_error) polling = setTimeout(poll, RETRY_MILLISECONDS);
}

async function poll() {
  try {
    const { version, is_running: isRunning, share } = await call("GET", "/status");
    byId("progress").value = share;
    if (version !== state.plan.version || !isRunning) return await inTurn(refresh);
  } catch (error) {
    complain(error);
  }
  polling = setTimeout(poll, POLL_MILLISECONDS);
}

function drawBar() {
  const { plan } = state, isPartly = plan.routes.length && (plan.locked.length || plan.state === "draft");
  document.title = `${plan.name} · gpu-cvrp`;
  if (byId("name") !== document.activeElement) byId("name").value = plan.name;
  byId("undo").disabled = !plan.can_undo || plan.is_running;
  byId("redo").disabled = !plan.can_redo || plan.is_running;
  byId("solve").textContent = plan.is_running ? "Stop" : isPartly ? "Plan the rest" : "Plan";
  Object.assign(byId("progress"), { hidden: !plan.is_running, value: plan.share });
  for (const tab of document.querySelectorAll("[role=tab]")) tab.hidden = !state.sheets.orders && tab.dataset.tab !== "routes";
}

function showRule(name) {
  showTab("fleet");
  byId("rules").elements[name]?.focus();
}

function correctionButton({ roles }) {
  const named = ({ sheet, column, role }) => {
    const [general, name] = role.split(":");
    return `${column}: ${state.sheets[sheet].menu[general]}${name ? ` (${name})` : ""}`;
  };
  const chosen = {};
  for (const { sheet, column, role } of roles) chosen[sheet] = { ...chosen[sheet], [column]: role };
  return button(roles.map(named).join(", "), () => change("PATCH", "", { roles: chosen }));
}

function drawMessages() {
  const isShown = ({ level }) => level === "error" || (level === "warning" && state.tab !== "routes");
  const all = state.plan.messages.map((message, at) => ({ ...state.plan.diagnostics[at], ...message }));
  byId("messages").replaceChildren(...all.filter(isShown).map(({ level, text, message, sheet, row, rules, corrections }) => made(
    // The buttons stand for the advice at the end of the text.
    "p", { className: level }, `${corrections.length && !rules.length ? message[0].toUpperCase() + message.slice(1) : text} `,
    ...corrections.map(correctionButton),
    row && state.sheets[sheet] && button(`Show row ${row} of the ${sheet}`, () => showRow(sheet, row)),
    byId("rules").elements[rules[0]] && button("Show the rule", () => showRule(rules[0])),
  )));
  const notes = state.plan.messages.filter(({ level }) => level !== "error");
  byId("notes").hidden = !notes.length;
  byId("notes").lastChild.replaceChildren(...notes.map(({ text }) => element("li", "", text)));
}

function showTab(name) {
  const isNew = state.tab !== name;
  state.tab = name;
  for (const tab of document.querySelectorAll("[role=tab]")) {
    tab.ariaSelected = tab.dataset.tab === name;
    byId(`${tab.dataset.tab}-tab`).hidden = tab.dataset.tab !== name;
  }
  if (isNew) drawMessages();
  if (name === "routes") drawRoutes();
  else if (name === "orders") drawTable("orders");
  else {
    drawRules();
    for (const kind of ["fleet", "depots"]) drawTable(kind);
  }
}

async function solve(now) {
  const asked = { time_limit: Number(byId("seconds").value) || null, now };
  if (await change("POST", "/solve", asked)) showTab("routes");
}

function fetchFile(format) {
  return request("GET", `/${state.plan.id}/download/${format}`);
}

async function saveFile(reply) {
  const href = URL.createObjectURL(await reply.blob());
  made("a", { href, download: decodeURIComponent(reply.headers.get("Content-Disposition").split("''")[1]) }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

// The server has escaped the sheets' text, as it does for the page of a plan.
async function printSheets() {
  const parsed = new DOMParser().parseFromString(await (await fetchFile("print")).text(), "text/html");
  byId("sheets").replaceChildren(...parsed.body.children);
  print();
}

function shortcut(event) {
  if (!(event.ctrlKey || event.metaKey) || !state.plan || byId("ask").open) return;
  const undoes = !event.target.matches("input") && { z: event.shiftKey ? "redo" : "undo", y: "redo" }[event.key.toLowerCase()];
  const control = event.key === "p" ? "print" : undoes;
  if (!control) return;
  event.preventDefault();
  byId(control).click();
}

for (const tab of document.querySelectorAll("[role=tab]")) tab.onclick = () => showTab(tab.dataset.tab);
for (const step of ["undo", "redo"]) byId(step).onclick = () => change("POST", `/${step}`);
byId("name").onchange = ({ target }) => change("PATCH", "", { name: target.value.trim() || state.plan.name });
byId("solve").onclick = () => (state.plan.is_running ? change("POST", "/stop") : solve());
byId("again").onsubmit = (event) => {
  event.preventDefault();
  solve(byId("now").value);
};
byId("download").onclick = () => inTurn(() => fetchFile(byId("format").value).then(saveFile));
byId("print").onclick = () => inTurn(printSheets);
byId("alert").lastChild.onclick = () => complain(null);
addEventListener("keydown", shortcut);
inTurn(state.id ? () => refresh().catch((error) => {
  state.id = null;
  complain(error);
  return showHome();
}) : showHome);

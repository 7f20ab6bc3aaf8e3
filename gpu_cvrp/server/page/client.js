// Asking the server, and asking the planner.
const byId = (id) => document.getElementById(id);
const state = { id: new URLSearchParams(location.search).get("plan"), plan: null, view: null, sheets: null };

function made(name, properties, ...children) {
  const one = Object.assign(document.createElement(name), properties);
  one.append(...children.filter(Boolean));
  return one;
}

// The key lets the focus return to a control after its list has been drawn anew.
function keyed(control, key, label) {
  control.dataset.key = key;
  if (label) control.ariaLabel = label;
  return control;
}

function button(text, onclick, key, label) {
  return keyed(made("button", { type: "button", textContent: text, onclick }), key || text, label);
}

function focusOn(key) {
  document.querySelector(`[data-key="${CSS.escape(key)}"]`)?.focus();
}

// A field that is taken off the page loses the focus, which must not count as leaving it.
let isRedrawing = false;

function keepingFocus(draw) {
  const { activeElement: before } = document, { value, selectionStart, selectionEnd } = before;
  const isTyping = before.matches("td input") && value !== before.defaultValue;
  isRedrawing = true;
  try {
    draw();
  } finally {
    isRedrawing = false;
  }
  if (before.isConnected || !before.dataset.key) return;
  focusOn(before.dataset.key);
  const after = document.activeElement;
  if (!after.matches("td input")) return;
  if (isTyping) after.value = value;
  after.setSelectionRange(selectionStart, selectionEnd);
}

function complain(error) {
  byId("alert").hidden = !error;
  byId("alert").firstChild.textContent = error?.message ?? "";
}

// Resolves to whether the planner confirmed. Only one question is open at a time.
function ask(title, verb, ...fields) {
  const dialog = byId("ask");
  dialog.querySelector("h2").textContent = title;
  dialog.querySelector(".main").textContent = verb;
  dialog.querySelector(".fields").replaceChildren(...fields);
  dialog.querySelector(".outcome").replaceChildren();
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => (dialog.onclose = () => resolve(dialog.returnValue === "yes")));
}

async function request(method, path, body) {
  const token = localStorage.getItem("token"), headers = { "Content-Type": "application/json" };
  if (token) headers.Authorization = `Bearer ${token}`;
  const reply = await fetch(`api/plans${path}`, { method, headers, body: body && JSON.stringify(body) })
    .catch(() => Promise.reject(new Error("The server does not answer. Your plans are kept there, so start it again.")));
  if (reply.status === 401) {
    const field = made("input", { type: "password", required: true });
    if (await ask("This server needs its token", "Go on", made("label", {}, "Token", field))) {
      localStorage.setItem("token", field.value.replace(/[^!-~]/g, ""));
      return request(method, path, body);
    }
  }
  if (!reply.ok) throw new Error((await reply.json().catch(() => ({}))).error ?? `The server answered ${reply.status}.`);
  return reply;
}

async function call(method, path, body) {
  return (await request(method, `/${encodeURIComponent(state.id)}${path}`, body)).json();
}

// Changes go to the server one after another, in the order in which they were made.
let lastChange = Promise.resolve();

function inTurn(work) {
  const turn = lastChange.then(work).catch(complain).finally(() => {
    if (lastChange === turn) document.body.ariaBusy = "false";
  });
  document.body.ariaBusy = "true";
  return (lastChange = turn);
}

function change(method, path, body) {
  return inTurn(async () => {
    complain(null);
    try {
      return await call(method, path, body);
    } finally {
      await refresh();
    }
  });
}

function edit(...edits) {
  return change("POST", "/edits", { edits });
}

function encoded(file, kind) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve({ name: file.name, base64: reader.result.split(",")[1] ?? "", kind });
    reader.onerror = () => reject(new Error(`${file.name} cannot be read.`));
    reader.readAsDataURL(file);
  });
}

function chooseFiles(kind) {
  const input = Object.assign(byId("files"), { value: "", multiple: !kind });
  input.onchange = () => takeFiles([...input.files], kind);
  input.click();
}

async function mayReplace(kind) {
  const edited = Object.entries(state.sheets ?? {}).filter(([own, sheet]) => sheet.edits && (kind ?? own) === own);
  const losses = edited.map(([own, { edits }]) => made("p", {}, `A new file of the ${own} discards the ${edits} change(s) that were made here.`));
  return !edited.length || ask("Replace the file?", "Replace", ...losses);
}

async function takeFiles(chosen, kind) {
  const take = (files) => (state.id ? change("PATCH", "", { files }) : createPlan({ files }));
  if (chosen.length && (await mayReplace(kind))) Promise.all(chosen.map((file) => encoded(file, kind))).then(take, complain);
}

// The form of the rules, and what else the tab of the fleet has.
const FIRST_FLEET = "name,count,capacity,shift,fixed cost,skills\nvan,3,1000,,,\n";

function valueOf(field) {
  const text = field.value.trim(), { type } = field.dataset;
  if (field.type === "checkbox") return field.checked;
  if (type === "array") return text.split(/[,;]/).map((part) => part.trim()).filter(Boolean);
  if (!text || !["number", "integer"].includes(type)) return text || null;
  if (field.name === "capacity" && text.includes("=")) {
    return Object.fromEntries(text.split(/[,;]/).map((part) => part.split("=").map((side) => side.trim())));
  }
  return text.replace(/,(?=\d\d?$)/, "."); // the server reads the number, and names a slip
}

function textOf(value) {
  if (Array.isArray(value)) return value.join(", ");
  if (value && typeof value === "object") return Object.entries(value).map((pair) => pair.join("=")).join(", ");
  return value ?? "";
}

function drawRules() {
  const errors = state.plan.messages.filter((message) => message.level === "error");
  for (const field of byId("rules").elements) {
    const value = state.plan.rules[field.name];
    if (field.type === "checkbox") field.checked = value;
    else if (field !== document.activeElement) field.value = textOf(value);
    field.classList.toggle("doubt", errors.some((message) => message.rules.includes(field.name)));
  }
  byId("no-fleet").hidden = Boolean(state.sheets.fleet);
  byId("depots-title").hidden = !state.sheets.depots;
  const columns = Object.entries(state.driverColumns);
  byId("driver-columns").hidden = !columns.length;
  keepingFocus(() => byId("driver-columns").lastChild.replaceChildren(...columns.map(([title, checked]) => made(
    "label", { className: "tick" }, keyed(made("input", { type: "checkbox", checked, value: title }), `shows ${title}`), title,
  ))));
}

byId("rules").onsubmit = (event) => event.preventDefault();
byId("rules").onchange = ({ target }) => {
  const value = valueOf(target);
  change("PATCH", "", { toJSON: () => ({ rules: { ...state.plan.rules, [target.name]: value } }) });
};
byId("driver-columns").onchange = () => change("PATCH", "", {
  driver_columns: [...byId("driver-columns").querySelectorAll(":checked")].map((box) => box.value),
});
byId("fleet-file").onclick = () => chooseFiles("fleet");
byId("new-fleet").onclick = () => change("PATCH", "", {
  files: [{ name: "fleet", kind: "fleet", text: FIRST_FLEET.replace("1000", Number(state.plan.rules.capacity) || 1000) }],
  rules: { ...state.plan.rules, capacity: null, vehicles: null },
});
